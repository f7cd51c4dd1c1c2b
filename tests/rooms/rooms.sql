BEGIN;
SET search_path = errand, public;
SET client_min_messages = warning;
SELECT no_plan();

-- Three offices north of a corridor, at 10 cm. `walls` and `gaps` change the map.
CREATE FUNCTION pg_temp.scan(walls geometry DEFAULT 'POLYGON EMPTY', gaps geometry DEFAULT 'POLYGON EMPTY')
RETURNS integer LANGUAGE sql AS $$
  SELECT load_grid('L1', string_agg(CASE WHEN ST_Intersects(free, ST_Point(x / 10.0 - 0.45, y / 10.0 - 0.45))
                                    THEN '\x00'::bytea ELSE '\x64' END, '' ORDER BY y, x), 134, 72, 0.1, -0.5, -0.5)
  FROM generate_series(0, 133) x, generate_series(0, 71) y,
    ST_Difference(ST_Union(ARRAY[gaps, ST_MakeEnvelope(0, 0, 12.4, 2), ST_MakeEnvelope(0, 2.2, 4, 6.2),
      ST_MakeEnvelope(4.2, 2.2, 8.2, 6.2), ST_MakeEnvelope(8.4, 2.2, 12.4, 6.2), ST_MakeEnvelope(1, 2, 1.9, 2.2),
      ST_MakeEnvelope(4.2, 2, 5.4, 2.2), ST_MakeEnvelope(9.4, 2, 11.2, 2.2)]), walls) AS free
$$;
CREATE FUNCTION pg_temp.at(x float8, y float8) RETURNS text LANGUAGE sql RETURN place_at('L1', ST_Point(x, y));
CREATE TEMP VIEW everything AS
SELECT (SELECT array_agg(p ORDER BY id)::text FROM place p) || (SELECT array_agg(l ORDER BY id)::text FROM link l) AS rows;

SELECT add_place('L1', 'floor');
SELECT throws_like($$SELECT find_rooms('L1')$$, '%has no map%');
SELECT pg_temp.scan();
SELECT add_place('Desk', 'furniture', 'L1 room', ST_MakeEnvelope(6, 5, 7, 6)), add_object('Pen', 'T1', 'Desk'),
  add_object('Box', 'T2', 'L1 room', ST_Point(10, 4));

SELECT is(find_rooms('L1'), 4);
SELECT bag_eq('SELECT kind FROM rooms', ARRAY['room', 'room', 'room', 'corridor']);
SELECT bag_eq('SELECT round(width::numeric, 2) FROM doors', ARRAY[0.9, 1.2, 1.8]);
SELECT set_eq('SELECT place_id FROM tile WHERE place_id IS NOT NULL', 'SELECT id FROM rooms', 'tiles follow the rooms');
SELECT is(ARRAY[room_of('Pen'), room_of('Box')], ARRAY[pg_temp.at(6, 4), pg_temp.at(10, 4)], 'contents join their rooms');
CREATE TEMP TABLE earlier AS TABLE everything;
SELECT find_rooms('L1');
SELECT results_eq('TABLE everything', 'TABLE earlier', 'finding them again changes nothing');

SELECT rename_place(pg_temp.at(2, 4), 'Kitchen'), rename_place(pg_temp.at(6, 4), '会議室');
SELECT throws_ok($$SELECT rename_place('Kitchen', '会議室')$$, '42710');
SELECT set_link_closed(id, true) FROM doors WHERE 'Kitchen' IN (a, b);
SELECT add_place('Lift', 'lift'), add_link('Lift', 'Corridor 01', ST_Point(12, 1));
SAVEPOINT named;

SELECT pg_temp.scan(walls => ST_MakeEnvelope(8.4, 4.2, 11.4, 4.4), gaps => ST_MakeEnvelope(4, 4, 4.2, 5));
SELECT is(find_rooms('L1'), 5, 'a new wall makes a new room');
SELECT is(ARRAY[pg_temp.at(2, 4), room_of('Pen'), room_of('Box')], ARRAY['Kitchen', '会議室', pg_temp.at(10, 4)]);
SELECT bag_eq($$SELECT closed FROM doors WHERE 'Kitchen' IN (a, b)$$, ARRAY[true, false], 'a closed door stays closed');

SELECT pg_temp.scan(walls => ST_MakeEnvelope(4.2, 4.2, 6.2, 4.4));
SELECT is(find_rooms('L1'), 4, 'an empty room without a name goes with its wall, and a screen divides no named room');
SELECT pg_temp.scan(gaps => ST_MakeEnvelope(0, 2.2, 12.4, 6.2));
SELECT is(find_rooms('L1'), 4, 'rooms in use stay apart without a wall');
SELECT is(ARRAY[pg_temp.at(2, 4), room_of('Pen'), room_of('Box')], ARRAY['Kitchen', '会議室', pg_temp.at(10, 4)]);

SELECT pg_temp.scan(walls => ST_MakeEnvelope(0, 0, 13, 7));
SELECT lives_ok($$SELECT find_rooms('L1')$$, 'a map with no free cell');
SELECT is(room_of('Pen'), '会議室', 'loses no named room');
ROLLBACK TO named;

SELECT split_room('Corridor 01', 'LINESTRING(8 0.2, 8 1.8)', 'East');
SELECT is(ARRAY[pg_temp.at(7.9, 1), pg_temp.at(8.1, 1)], ARRAY['Corridor 01', 'East'], 'the smaller part is the new room');
SELECT bag_eq($$SELECT round(width::numeric, 2) FROM doors WHERE 'East' IN (a, b)$$, ARRAY[2, 1.8]);
SELECT is((SELECT b_id FROM link WHERE a_id = _place_id('Lift')), _place_id('East'), 'a landing follows its location');
SELECT split_room('会議室', 'LINESTRING(4.2 4.8, 8.2 4.8)', 'Front', ST_Point(5, 3));
SELECT is(ARRAY[pg_temp.at(5, 3), room_of('Pen')], ARRAY['Front', '会議室']);
SELECT throws_like($$SELECT split_room('Kitchen', 'LINESTRING(2 3, 2 4)', 'X')$$, '%does not divide%');
SELECT throws_ok(format('SELECT split_room(%L, %L, %L)', 'Kitchen', cut, 'X'), '22023', NULL, cut)
FROM unnest(ARRAY['POINT(1 1)', 'LINESTRING EMPTY', 'LINESTRING(1 1, 1 1)', 'SRID=4326;LINESTRING(2 2, 2 7)',
                  'LINESTRING(2 2, 2 1e300)']) AS cut;
SELECT throws_ok($$SELECT split_room('Kitchen', 'LINESTRING(3 2, 3 7)', 'East')$$, '42710');

SELECT add_place('Desk', 'furniture', 'Front', ST_MakeEnvelope(7, 3, 8, 4)), set_barred('Front', true, class => 'cart');
SELECT throws_like($$SELECT merge_rooms('Kitchen', 'East')$$, 'no door joins%');
SELECT throws_ok($$SELECT merge_rooms('Kitchen', 'Kitchen')$$, '22023');
SELECT merge_rooms('会議室', 'Front', 'Hall'), merge_rooms('East', pg_temp.at(10, 4));
SELECT bag_eq($$SELECT name FROM place WHERE parent_id = _place_id('Hall')$$, ARRAY['Desk', 'Desk 2']);
SELECT is((SELECT place_id FROM bar), _place_id('Hall'), 'a merged room keeps the bars of both');
SELECT is(room_of('Box'), 'East');
TRUNCATE earlier;
INSERT INTO earlier TABLE everything;
SELECT pg_temp.scan(), find_rooms('L1');
SELECT results_eq('TABLE everything', 'TABLE earlier', 'a new import keeps merges and splits');
ROLLBACK TO named;

PREPARE two_given AS
SELECT set_rooms('L1', '{A, B}', '{room, NULL}', ARRAY[ST_MakeEnvelope(0, 2.2, 4, 6.2), ST_MakeEnvelope(4.2, 2.2, 8.2, 6.2)]);
EXECUTE two_given;
SELECT bag_eq('SELECT name FROM rooms', ARRAY['A', 'B', 'L1 room'], 'uncovered floor is one more room');
SELECT bag_eq('SELECT least(a, b), greatest(a, b), closed FROM doors',
              $$VALUES ('A', 'L1 room', true), ('B', 'L1 room', false)$$);
SELECT is(ARRAY[room_of('Pen'), room_of('Box')], ARRAY['B', 'L1 room']);
SELECT rename_place('A', 'Pantry'), split_room('B', 'LINESTRING(4.2 4.8, 8.2 4.8)', 'Back');
TRUNCATE earlier;
INSERT INTO earlier TABLE everything;
EXECUTE two_given;
SELECT results_eq('TABLE everything', 'TABLE earlier', 'giving the same rooms again keeps edits');
SELECT set_rooms('L1', '{A, C}', '{room, corridor}', ARRAY[ST_MakeEnvelope(0, 2.2, 12.4, 6.2), ST_MakeEnvelope(0, 0, 12.4, 2)]);
SELECT bag_eq('SELECT name FROM rooms', ARRAY['Pantry', 'C', 'Back']);
SELECT is((SELECT count(*) FROM doors WHERE 'C' IN (a, b)), 3::bigint, 'thresholds are bridged');
SELECT is((SELECT b_id FROM link WHERE a_id = _place_id('Lift')), _place_id('C'));

SELECT throws_ok(format('SELECT set_rooms(%L, %L, %L, %L)', 'L1', names, kinds, footprints), '22023', NULL, what)
FROM CAST('POLYGON((0 0, 1 0, 1 1, 0 0))' AS geometry) AS good, LATERAL (VALUES
  ('lengths differ', '{A, B}', '{room}', ARRAY[good]), ('no name', '{NULL}', '{room}', ARRAY[good]),
  ('a name twice', '{A, A}', '{room, room}', ARRAY[good, good]), ('wrong kind', '{A}', '{lift}', ARRAY[good]),
  ('no footprint', '{A}', '{room}', '{NULL}'), ('a point', '{A}', '{room}', ARRAY[ST_Point(0, 0)]),
  ('a bow tie', '{A}', '{room}', ARRAY['POLYGON((0 0, 1 1, 1 0, 0 1, 0 0))'::geometry])
) AS wrong (what, names, kinds, footprints);
SELECT is(set_rooms('L1', '{}', '{}', '{}'), 0);
SELECT is(room_of('Box'), 'L1 room', 'no object is lost with its room');
SELECT is(ARRAY[find_rooms(NULL), find_doors(NULL), merge_rooms(NULL, 'A'), split_room('A', NULL, 'B')],
          '{NULL, NULL, NULL, NULL}'::bigint[]);

SELECT * FROM finish();
ROLLBACK;
