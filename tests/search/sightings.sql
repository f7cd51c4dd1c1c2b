BEGIN;
SELECT no_plan();
SET search_path = errand, public;

CREATE FUNCTION pg_temp.place_of(tag text) RETURNS text RETURN (SELECT place FROM locate(tag) WHERE depth = 0);
CREATE FUNCTION pg_temp.lost() RETURNS text[] RETURN ARRAY(SELECT name FROM object WHERE missing ORDER BY name);

SELECT add_place('L1', 'floor');
SELECT add_place('Lab', 'room', 'L1', ST_MakeEnvelope(0, 0, 8, 4));
SELECT add_place('Desk', 'furniture', 'Lab', ST_MakeEnvelope(1, 1, 2, 2));
SELECT add_place('Drawer', 'furniture', 'Desk'), add_place('Shelf', 'furniture', 'Lab', ST_MakeEnvelope(6, 1, 7, 2));
SELECT add_object('Keys', 'k', 'Desk'), add_object('Pen', 'p', 'Drawer'), add_object('Cup', 'c', 'Desk');

SELECT report_sighting('k', 'Shelf', ST_Point(6.5, 1.25), now() - interval '1 hour');
SELECT report_sighting('k', 'Lab', ST_Point(4, 3), now() - interval '2 hours');
SELECT is(pg_temp.place_of('k'), 'Shelf', 'a late sighting does not move the object');
SELECT is((SELECT ST_AsText(location) FROM object_locations WHERE tag = 'k'), 'POINT(6.5 1.25)');
SELECT report_sighting('k', 'Lab'), report_sighting('k', 'Desk');
SELECT is(pg_temp.place_of('k'), 'Desk', 'of two at one instant the later report wins');

INSERT INTO sighting (object_id, place_id, seen_at)
SELECT (_object_ids('c'))[1], _place_id(CASE n WHEN 1 THEN 'Shelf' ELSE 'Lab' END), now() - n * interval '1 day'
FROM unnest('{3, 1, 2}'::int[]) n;
SELECT is(pg_temp.place_of('c'), 'Shelf', 'a plain INSERT is as good');
UPDATE object SET place_id = _place_id('Desk') WHERE tag = 'c';
SELECT report_sighting('c', 'Lab', seen_at => now() - interval '1 minute');
SELECT is(pg_temp.place_of('c'), 'Desk', 'a late sighting does not undo a move');

SELECT add_robot('porter', 'L1', ST_Point(4, 1));
UPDATE object SET place_id = NULL, robot_id = _robot_id('porter') WHERE tag = 'c';
SELECT report_sighting('c', 'Shelf');
SELECT is(pg_temp.place_of('c'), 'porter', 'being carried past a reader leaves it on board');

SELECT add_reader('Desk', '10 minutes');
SELECT is(report_inventory('Desk', '{k, p, stranger}', now() + interval '1 minute'), 2::bigint);
SELECT is(pg_temp.place_of('p'), 'Drawer', 'the desk''s reader leaves the pen in its drawer');
SELECT report_inventory('Desk', '{k}', now() + interval '5 minutes');
SELECT is(pg_temp.lost(), '{}', 'a few missed reads mean nothing');
SELECT report_inventory('Desk', '{k}', now() + interval '12 minutes');
SELECT is(pg_temp.lost(), '{Pen}', 'a long silence does');
SELECT report_sighting('p', 'Shelf', seen_at => now() - interval '1 day');
SELECT is(pg_temp.lost(), '{Pen}', 'an old sighting does not find it');
SELECT report_sighting('p', 'Shelf', seen_at => now() + interval '13 minutes');
SELECT is(pg_temp.lost(), '{}', 'a new one does');

SELECT add_object('Hat', 'h', 'Lab');
SELECT add_reader('Shelf'), report_sighting('h', 'Shelf', seen_at => now() - interval '1 hour');
UPDATE fixed_reader SET reported_at = now() - interval '1 hour' WHERE place_id = _place_id('Shelf');
SELECT is(mark_missing(), 0::bigint, 'a reader whose inventories have stopped is dead, and loses nothing');
UPDATE fixed_reader SET reported_at = NULL WHERE place_id = _place_id('Shelf');
SELECT is(mark_missing(), 1::bigint, 'one that only reports sightings is silent until now');

SELECT is(prune_sightings(now() - interval '90 minutes'), 5::bigint);
SELECT prune_sightings('infinity');
SELECT is(pg_temp.place_of('h'), 'Shelf', 'pruning moves nothing');

SELECT is(report_sighting(NULL, 'Desk'), NULL);
SELECT throws_ok(sql, code, NULL, sql) FROM (VALUES
  ($$SELECT report_sighting('stranger', 'Desk')$$, '42704'),
  ($$SELECT report_sighting('k', 'Nowhere')$$, '42704'),
  ($$SELECT report_sighting('k', 'Desk', ST_MakeEnvelope(0, 0, 1, 1))$$, '22023'),
  ($$SELECT report_sighting('k', 'Desk', seen_at => 'infinity')$$, '22023'),
  ($$SELECT report_inventory('Lab', '{}')$$, '42704')) bad (sql, code);

SET ROLE errand_sensor;
SELECT isnt(report_sighting('h', 'Desk'), NULL, 'a sensor reports');
SELECT throws_ok($$SELECT prune_sightings(now())$$, '42501');
SET ROLE errand_reader;
SELECT throws_ok($$SELECT report_sighting('h', 'Desk')$$, '42501');
RESET ROLE;

SELECT finish();
ROLLBACK;
