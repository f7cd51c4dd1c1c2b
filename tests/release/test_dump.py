"""pg_dump and pg_restore give back every row and the same plans."""
import pytest

from whole_database import contents, fill, finish_the_queued_fetch, plans, relations, sequences

PSQL = ["psql", "-Xq", "-v", "ON_ERROR_STOP=1"]
# As docs/upgrading.md gives them.
WITHOUT_TRIGGERS = ["env", "PGOPTIONS=-c session_replication_role=replica"]
FORMATS = {
    "plain": (["--format=plain"], [*PSQL, "--single-transaction", "-f"]),
    "custom": (["--format=custom"], ["pg_restore", "--exit-on-error", "-d", ""]),
    "parallel": (["--format=directory"], [*WITHOUT_TRIGGERS, "pg_restore", "--jobs=2", "-d", ""]),
    "inserts": (["--inserts"], [*WITHOUT_TRIGGERS, *PSQL, "-f"]),
}


def colliding_sequences(db):
    owned = db.rows("""SELECT table_name, column_name FROM information_schema.columns
                       WHERE table_schema = 'errand' AND is_identity = 'YES'""")
    assert len(owned) == len(sequences(db))
    return [table for table, column in owned if db.value(
        f"SELECT nextval(pg_get_serial_sequence('errand.{table}', %s)) <= max({column}) FROM errand.{table}",
        column)]


@pytest.mark.parametrize("name", FORMATS)
def test_a_restored_database_is_the_same(name, db, make_db, tmp_path):
    dump_options, restore = FORMATS[name]
    fill(db)
    db.run("pg_dump", *dump_options, "-f", tmp_path / "dump")
    restored = make_db("errand_base")
    restored.run(*restore, tmp_path / "dump")

    assert contents(restored, "rpv") == contents(db, "rpv")
    assert plans(restored) == plans(db)
    assert sequences(restored) == sequences(db)
    assert colliding_sequences(restored) == []
    finish_the_queued_fetch(restored)
    # The plans above are cached, and an edit must still reach them.
    restored.execute("UPDATE errand.link SET closed = true")
    assert restored.rows("SELECT * FROM errand.plan_route('Store', 'Ward')") == []


def test_every_table_and_sequence_is_marked_for_dumping(db):
    marked = db.column("""SELECT relname::text FROM pg_extension, unnest(extconfig, extcondition) c (oid, filter)
                          JOIN pg_class USING (oid) WHERE extname = 'errand' AND filter = ''""")
    assert sorted(marked) == sorted(relations(db, "rpS"))


def test_a_new_table_without_test_rows_is_noticed(db):
    db.execute("CREATE TABLE errand.forgotten (id integer)")
    with pytest.raises(AssertionError, match="every_table"):
        fill(db)
