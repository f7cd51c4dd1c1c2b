"""`errand import objects` and `export objects`."""
import csv

import pytest

OBJECTS = "SELECT name, tag, place, ST_X(location), ST_Y(location) FROM errand.object_locations ORDER BY id"


@pytest.fixture
def load(db, tmp_path):
    db.execute("""
        SELECT errand.add_place('L1', 'floor'), errand.add_place('Küche', 'room', 'L1');
        SELECT errand.add_place('会議室', 'room', 'L1'), errand.add_place('Hall', 'corridor', 'L1')""")

    def run(text, encoding="utf-8", status=0):
        (tmp_path / "objects.csv").write_bytes(text.encode(encoding))
        return db.run("errand", "import", "objects", tmp_path / "objects.csv", status=status)

    return run


def test_a_spreadsheets_file_gives_the_same_rows(db, load):
    for place, encodings in [("Küche", ["utf-8", "utf-8-sig", "utf-16", "cp1252"]), ("会議室", ["shift_jis"])]:
        saved = f"Stock list\r\n;;;;\r\nY;Place;NAME;Tag;X\r\n2,25;{place};Cup;00123;-1,5\r\n\r\n;Hall;Cup;1E5;\r\n"
        for encoding in encodings:
            db.execute("DELETE FROM errand.object")
            load(saved, encoding)
            assert db.rows(OBJECTS) == [("Cup", "00123", place, -1.5, 2.25), ("Cup", "1E5", "Hall", None, None)]


def test_a_repeated_import_updates_and_adds_nothing_twice(db, load):
    text = "name,tag,place\nBook,B1,Hall\nCup,,Hall\nCup,,Hall\nCup,,Küche\nBook,B1,Hall\n"
    assert load(text).stdout == "4 objects, 4 new\n"
    ids = db.column("SELECT id FROM errand.object ORDER BY id")
    assert load(text.replace("Book,B1,Hall", "Atlas,B1,L1/Küche")).stdout == "4 objects, 0 new\n"
    assert db.column("SELECT id FROM errand.object ORDER BY id") == ids
    assert db.value("SELECT errand.room_of('Atlas')") == "Küche"


def test_an_object_may_be_named_total(db, load):
    load("name,tag,place\nTotal,T1,Hall\n")
    assert db.value("SELECT errand.room_of('Total')") == "Hall"


def test_an_object_on_board_stays_there(db, load):
    load("name,tag,place\nBook,B1,Hall\n")
    robot = db.value("SELECT errand.add_robot('porter', 'L1', 'POINT(0 0)')")
    db.execute("UPDATE errand.object SET place_id = NULL, robot_id = %s", robot)
    assert "on board" in load("name,tag,place\nBook,B1,Hall\n").stderr
    assert db.value("SELECT robot_id FROM errand.object") == robot


def test_a_bad_row_is_named_and_nothing_is_stored(db, load):
    for row, cause in [("Pen,P,Hal,,", "Hall"), ("Pen,B1,Hall,,", "also on line 2"), (",P,Hall,,", "name is empty"),
                       ("Pen,P,Hall,1,", "both x and y"), ("Pen,P,Hall,NaN,1", "not a number"),
                       ("Pen,P,Hall,1,5,2,5", "7 cells"), ("P" * 201 + ",P,Hall,,", "longer than 200"),
                       ("Total,1,,,", "row of totals")]:
        said = load(f"name,tag,place,x,y\nBook,B1,Hall,,\n{row}\n", status=1).stderr
        assert "objects.csv, line 3" in said and cause in said
    assert db.rows(OBJECTS) == []


def test_export_holds_no_formula_and_reads_back(db, load, tmp_path):
    for number, name in enumerate(["=SUM(A1)", "+1", "@x", "'); DROP TABLE errand.object; --", 'a "b",\nc\\']):
        db.execute("SELECT errand.add_object(%s, %s, '会議室', ST_Point(-0.1, 1.0 / 3))", name, f"-0{number}")
    before = db.rows(OBJECTS)
    db.run("errand", "export", "objects", tmp_path / "out.csv")
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        assert [cell for row in csv.reader(file) for cell in row[:3] if cell[0] in "=+-@"] == []
    db.execute("DELETE FROM errand.object")
    db.run("errand", "import", "objects", tmp_path / "out.csv")
    assert db.rows(OBJECTS) == before
