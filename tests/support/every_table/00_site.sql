-- Puts rows in every table, for the tests of dumps, upgrades and search paths. A new table needs a line here.
-- It names no PostGIS function or type, so that it runs under an empty search_path.

SELECT errand.add_place('L1', 'floor');
SELECT errand.add_place(E'病室 "A"\t\\N', 'room', 'L1', 'POLYGON((0 3, 1 3, 1 4, 0 4, 0 3))');
SELECT errand.add_place('Store', 'room', 'L1', 'POLYGON((0 0, 4 0, 4 3, 0 3, 0 0))');
SELECT errand.add_place('Ward', 'room', 'L1', 'POLYGON((4 0, 8 0, 8 4, 4 4, 4 0))');
SELECT errand.load_grid('L1', string_agg(CASE WHEN x IN (0, 79) OR y IN (0, 39) OR x = 40 AND y NOT BETWEEN 10 AND 21
                                              THEN '\x64'::bytea ELSE '\x00' END, '' ORDER BY y, x), 80, 40, 0.1)
FROM generate_series(0, 79) x, generate_series(0, 39) y;
SELECT errand.load_heights('L1', '{6, 3.5, 0.7}');
SELECT errand.find_doors('L1');
SELECT errand.add_place('Shelf', 'furniture', 'Store', 'POLYGON((0.1 1, 0.5 1, 0.5 2, 0.1 2, 0.1 1))', 0, 2);
SELECT errand.add_place('Dock', 'waypoint', 'Ward', 'POINT(7 1)');
SELECT errand.add_object('Book', '00123', 'Shelf', 'POINT(0.4 1.5)'), errand.add_object('Cup', 'c1', 'Ward');
SELECT errand.add_robot('porter', 'L1', 'POINT(2 1.5)'), errand.add_robot('walker', 'L1', 'POINT(7 3)');
SELECT errand.set_barred('Dock', true, robot => 'walker');
-- A parent that is stored after its child, and has the higher id.
SELECT errand.add_place('House', 'building');
UPDATE errand.place SET parent_id = errand._place_id('House') WHERE name = 'L1';
UPDATE errand.place SET closed = false WHERE name = 'House';

INSERT INTO errand.zone (floor_id, kind, area) VALUES (1, 'keep_out', 'POLYGON((5 0, 6 0, 6 0.6, 5 0))');
INSERT INTO errand.room_origin VALUES (errand._place_id('Ward'), 'given', 'Ward', sha256(''));
INSERT INTO errand.imported_waypoint VALUES (errand._place_id('Dock'), 'graph', '{"id": 7}');
INSERT INTO errand.imported_link SELECT min(id), 1, 'graph' FROM errand.link;

SELECT errand.add_tag_grid('L1', 'POLYGON((1 0.5, 7 0.5, 7 2.5, 1 2.5, 1 0.5))', 0.5);
SELECT errand.add_reader('Store');
SELECT errand.report_sighting('c1', 'Store', 'POINT(3 2)', now() - interval '1 day');
SELECT errand.report_sighting('c1', 'Ward', 'POINT(6 2)', now() - interval '1 hour');
INSERT INTO errand.vain_look (object_id, place_id) VALUES (2, errand._place_id('Shelf'));

SELECT errand.cancel_task(errand.request_fetch('Cup', 'Store'));
SELECT errand.request_fetch('Book', 'Ward');
INSERT INTO errand.task_path (task_id, kind, floor_id, geom) VALUES (1, 'driven', 1, 'LINESTRING(7 3, 6.1 2.3)');
INSERT INTO errand.task_refusal (task_id, robot_id, revision, reason) VALUES (2, 2, 'old', 'too far');
INSERT INTO errand.robot_session (robot_id, mode, kinds, lease, closed) VALUES (2, 'map', '{fetch}', '5 s', true);
INSERT INTO errand.reservation (robot_id, floor_id, held) VALUES (2, 1, 'LINESTRING(7 3, 7 3.1)');

SELECT errand.add_sketch('wing', E'A--B\n   |\n   C');
SELECT errand.tie_landmark('wing', 'C', 'Ward');
INSERT INTO errand.robot (name) VALUES ('reader');
INSERT INTO errand.sketch_robot VALUES (3, 1, 'A');
INSERT INTO errand.finding (sketch_id, landmark, heading, way) VALUES (1, errand._landmark_key('A'), 'north', 'wall');

SELECT errand.begin_route('aisle');
SELECT errand.teach_frame('aisle', step, string_agg(set_byte('\x00', 0, (n * n / 7 + 40 * step) % 256), '' ORDER BY n), 64, 48)
FROM generate_series(0, 2) step, generate_series(1, 64 * 48) n GROUP BY step ORDER BY step;
SELECT errand.lay_route('aisle', 'L1', 'LINESTRING(1 1, 3 1)');

SELECT errand.add_scan(errand.start_scan_run('walker', 'L1', 'POINT(7 3)'), 0.1, 1e-300, pi(), '{1.1, NaN, 0.3}', -1, 1, 8);
INSERT INTO errand.placed_scan VALUES (1, 1, 7, 3, 0);
INSERT INTO errand.odometry_calibration VALUES (2, 1, 2, 1.0 / 0.97, 0.95, 0.01);
