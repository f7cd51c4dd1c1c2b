"""Whether the history of sightings stays quick as it grows to ten million rows."""
from harness import duration, figure, heading, pgbench, scratch_database, seconds
from support import Database

BUILDING = """
    SELECT errand.add_place('L1', 'floor');
    SELECT errand.add_place('Store', 'room', 'L1', ST_MakeEnvelope(-0.5, -0.5, 20.5, 10.5));
    SELECT errand.add_tag_grid('L1', ST_MakeEnvelope(0, 0, 20, 10), 0.5);
    SELECT errand.add_place('Shelf ' || n, 'furniture', 'Store',
                            ST_Expand(ST_Point(2 + n / 4 * 4, 2 + mod(n, 4) * 2), 0.3))
    FROM generate_series(0, 19) n;
    SELECT errand.add_object('Box ' || n, 'tag ' || n, 'Shelf 0') FROM generate_series(1, 1000) n;
    SELECT errand.add_robot('walker', 'L1', ST_Point(0, 0))"""

# A tenth of all rows are of one object, as under a reader that reports every few seconds. Keys are not
# checked and indexes are built afterwards, only to fill the table sooner.
FILL = """
    SET session_replication_role = replica;
    INSERT INTO errand.sighting (object_id, place_id, seen_at)
    SELECT CASE mod(n, 10) WHEN 0 THEN 1 ELSE 1 + mod(n / 10, 1000) END, first_shelf + mod(n / 70001, 20),
      now() - n * interval '0.5 seconds'
    FROM (SELECT generate_series(1, %s) n) numbers,
      (SELECT id AS first_shelf FROM errand.place WHERE name = 'Shelf 0') shelf;
    RESET session_replication_role"""


def fill(db: Database, rows: int) -> None:
    indexes = db.rows("""SELECT indexrelid::regclass::text, pg_get_indexdef(indexrelid) FROM pg_index
                         WHERE indrelid = 'errand.sighting'::regclass AND NOT indisprimary""")
    db.rows("TRUNCATE errand.sighting; SET maintenance_work_mem = '512MB'")
    for name, _ in indexes:
        db.rows(f"DROP INDEX {name}")
    db.rows(FILL, rows)
    for _, definition in indexes:
        db.rows(definition)
    db.rows("ANALYZE errand.sighting")


def measure(db: Database) -> dict[str, float]:
    report = """SELECT errand.report_sighting('tag ' || (1 + (random() * 999)::int), 'Shelf 3',
                                             seen_at => now() - {})"""
    return {
        "report_sighting": pgbench(db, report.format("interval '0'"), 1000),
        "report_sighting, late": pgbench(db, report.format("random() * interval '50 days'"), 1000),
        "plan_search, the most seen object":
            seconds(lambda: db.rows("SELECT errand.plan_search('walker', '{Box 1}')"), 9),
    }


if __name__ == "__main__":
    heading("Ten million sightings against ten thousand")
    with scratch_database() as session:
        session.rows(BUILDING)
        fill(session, 10_000)
        small = measure(session)
        fill(session, 10_000_000)
        for name, large in measure(session).items():
            figure(name,
                   f"{duration(large)} against {duration(small[name])}: {large / small[name]:.1f}x the time")
        figure("size with indexes",
               session.value("SELECT pg_size_pretty(pg_total_relation_size('errand.sighting'))"))
        pruning = seconds(
            lambda: session.rows("SELECT errand.prune_sightings(now() - interval '52 days')"))
        figure("prune_sightings, the oldest tenth", duration(pruning))
