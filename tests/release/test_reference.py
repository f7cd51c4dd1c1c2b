"""docs/reference.md says what the catalog says."""
from support import ROOT


def test_the_reference_is_up_to_date(db):
    generated = db.psql("-At", "-f", ROOT / "scripts/reference.sql").stdout
    assert generated == (ROOT / "docs/reference.md").read_text(), "run make docs"
    for name, comment in db.rows(r"""SELECT proname, obj_description(oid, 'pg_proc') FROM pg_proc
                                     WHERE pronamespace = 'errand'::regnamespace AND proname NOT LIKE '\_%'"""):
        entry = generated.split(f"\n### {name}\n")[1].split("\n#")[0]
        assert comment.replace("\\", "") in entry.replace("\\", "")
