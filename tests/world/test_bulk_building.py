"""A whole building added by one statement, which no ANALYZE can interrupt."""


def test_rows_are_found_by_index_while_a_tiny_table_grows(db):
    db.execute("SELECT errand.add_place('L1', 'floor')")
    db.execute("VACUUM ANALYZE errand.place, errand.link")
    for _ in range(10):  # enough for the plans to be saved
        db.execute("SELECT errand.place_at('L1', ST_Point(0, 0)), errand._place_id('L1')")
    scanned = "SELECT sum(seq_tup_read) FROM pg_stat_xact_user_tables WHERE relname IN ('place', 'link')"
    db.execute("BEGIN")
    before = db.value(scanned)
    db.execute("""SELECT errand.add_place('r' || i, 'room', 'L1', ST_MakeEnvelope(i, 0, i + 1, 1)),
                    errand.add_object('Cup', NULL, 'r' || i, ST_Point(i, 0)),
                    errand.add_link('r' || i, 'r' || nullif(i - 1, 0))
                  FROM generate_series(1, 200) AS i""")
    assert db.value("SELECT count(*) FROM errand.plan_route('r1', 'r200')") == 200
    assert db.value(scanned) - before < 2000
    assert db.value("SHOW enable_seqscan") == "on"
