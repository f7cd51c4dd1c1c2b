"""errand works wherever PostGIS and pgRouting live, and whatever the caller's search_path holds."""
import pytest

from support import ROOT
from whole_database import fill, finish_the_queued_fetch, plans, relations


@pytest.fixture
def elsewhere(make_db):
    db = make_db("template0")
    db.execute("""CREATE SCHEMA "Gis Tools"; CREATE EXTENSION postgis SCHEMA "Gis Tools";
                  CREATE SCHEMA routing; CREATE EXTENSION pgrouting SCHEMA routing;
                  DROP SCHEMA public; CREATE EXTENSION errand""")
    db.execute(f"ALTER DATABASE {db.name} SET search_path = ''")
    return db.connect()


def test_postgis_and_pgrouting_in_schemas_that_are_not_on_the_path(db, elsewhere, tmp_path):
    fill(db)
    fill(elsewhere)
    assert plans(elsewhere) == plans(db)
    finish_the_queued_fetch(elsewhere)

    tutorial = ROOT / "examples/tutorial"
    (tmp_path / "objects.csv").write_text("name,tag,place,x,y\nPen,p1,Ward,6,1\n")
    elsewhere.run("errand", "import", "map", tutorial / "office.yaml", "--floor", "L2", "--rooms", "auto")
    elsewhere.run("errand", "import", "objects", tmp_path / "objects.csv")
    elsewhere.run("errand", "export", "map", "--floor", "L2", tmp_path / "out.yaml")
    assert elsewhere.value("SELECT errand.room_of('p1')") == "Ward"
    assert elsewhere.value("SELECT count(*) FROM errand.doors WHERE floor = 'L2'") > 0

    planned = plans(elsewhere)
    db.execute("DROP EXTENSION postgis CASCADE; DROP SCHEMA errand CASCADE")
    db.psql(input=elsewhere.run("pg_dump").stdout)
    assert plans(db) == planned


def test_names_of_the_caller_do_not_stand_in_for_those_of_errand(db, make_db):
    fill(db)
    shadowed = make_db()
    shadowed.execute("CREATE SCHEMA own")
    shadowed.execute(f"ALTER DATABASE {shadowed.name} SET search_path = own, errand")
    shadowed = shadowed.connect()
    for name in relations(db, "rv"):
        shadowed.execute(f"CREATE TABLE own.{name} (wrong text); CREATE TEMP TABLE {name} (wrong text)")
    fill(shadowed)
    assert plans(shadowed) == plans(db)
    finish_the_queued_fetch(shadowed)
