BEGIN;
\ir ../support/ninth_floor.sql
SELECT no_plan();

CREATE FUNCTION pg_temp.tightest(robot text, object text, deliver_to text, obstacle geometry) RETURNS float8
LANGUAGE sql AS $$ SELECT min(ST_Distance(geom, obstacle)) FROM plan_fetch(robot, object, deliver_to) $$;

SELECT is(pg_temp.steps('porter', 'Book01'), 'Corridor03, Corridor04, Corridor07, Refresh_Room, pick Table01',
  'the paper''s example');
SELECT is(pg_temp.steps('porter', 'book01', 'Office'),
  'Corridor03, Corridor04, Corridor07, Refresh_Room, pick Table01, '
  'Refresh_Room, Corridor07, Corridor04, Lab, Office, drop Office');
SELECT is(why_not('porter', 'Book01', 'Office'), NULL);
SELECT ok(pg_temp.tightest('porter', 'Book01', 'Office', ST_MakeEnvelope(18.5, 8, 20, 9)) BETWEEN 0.2 AND 0.8,
  'the robot stops beside the table and within reach');
SELECT is_empty($$
  SELECT FROM (SELECT *, lag(coalesce(ST_EndPoint(geom), geom), 1, ST_Point(2, 1.5)) OVER w AS left_at,
                 lag(agg_cost, 1, 0) OVER w AS cost_before
               FROM plan_fetch('porter', 'Book01', 'Office') WINDOW w AS (ORDER BY seq)) steps
  WHERE ST_Distance(left_at, coalesce(ST_StartPoint(geom), geom)) > 1e-9
     OR abs(agg_cost - cost_before - ST_Length(geom)) > 1e-6 $$,
  'each step starts where the last ended, and costs its length');

-- Objects of one name
SELECT add_place('Desk', 'furniture', 'Office', ST_MakeEnvelope(1, 6.5, 3, 7.5), 0, 0.7);
SELECT add_place('Drawer', 'furniture', 'Desk'), add_place('Box', 'furniture', 'Drawer');
SELECT add_object('Cup', 'far', 'Table01'), add_object('Cup', 'near', 'Box');
SELECT is(pg_temp.steps('porter', 'Cup'), 'Corridor03, Office, pick Box', 'the nearer of two');
SELECT is((SELECT max(object_tag) FROM plan_fetch('porter', 'Cup', 'Refresh_Room')), 'far',
  'the one that is cheapest to bring');
SELECT is((SELECT max(object_tag) FROM plan_fetch('porter', 'far')), 'far', 'a tag picks one');

-- Closures
SELECT set_link_closed(pg_temp.door('Corridor03', 'Office'), true);
SELECT is(pg_temp.steps('porter', 'near'), 'Corridor03, Corridor04, Lab, Office, pick Box', 'round a closed door');
SELECT add_robot('wide', '9F', ST_Point(2, 1.5), radius => 0.35);
SELECT is(pg_temp.steps('wide', 'near'), NULL, 'never through a door that is too narrow');
SELECT matches(why_not('wide', 'near'), 'door between "Corridor03" and "Office" .* is closed');
SELECT is((SELECT max(object_tag) FROM plan_fetch('wide', 'Cup')), 'far', 'the one that can be reached');
DELETE FROM link WHERE closed;
SELECT matches(why_not('wide', 'near'), 'door between "Office" and "Lab" .* too narrow: 0.60 m for a robot 0.70 m wide');
SELECT add_link('Corridor03', 'Office');
SELECT is(pg_temp.steps('wide', 'near'), 'Corridor03, Office, pick Box', 'a link without a location finds its door');

SELECT set_closed('Corridor07', true);
SELECT is(why_not('porter', 'Book01'), 'corridor "Corridor07" is closed');
SELECT set_closed('Corridor07', false), set_closed('Table01', true);
SELECT is(why_not('porter', 'Book01'), 'furniture "Table01" is closed');
SELECT set_closed('Table01', false), set_closed('Corridor03', true);
SELECT isnt(pg_temp.steps('porter', 'Book01'), NULL, 'a robot may leave a closed place');
SELECT set_closed('Corridor03', false);

UPDATE link SET one_way = true WHERE id = pg_temp.door('Corridor07', 'Refresh_Room');
SELECT is(why_not('porter', 'Book01'), NULL);
SELECT matches(why_not('porter', 'Book01', 'Office'), 'door between "Corridor07" and "Refresh_Room" .* is one-way');
UPDATE link SET one_way = false;

UPDATE robot SET class = 'cleaner' WHERE name = 'wide';
SELECT set_barred('Refresh_Room', true, class => 'cleaner');
SELECT is(why_not('wide', 'Book01'), 'room "Refresh_Room" is barred to this robot');
SELECT is(why_not('porter', 'Book01'), NULL, 'a bar spares other robots');
SELECT set_barred('Refresh_Room', false, class => 'cleaner');
SELECT set_link_barred(pg_temp.door('Corridor04', 'Corridor07'), true, 'wide');
SELECT matches(why_not('wide', 'Book01'), '"Corridor04" and "Corridor07" .* is barred to this robot');
DELETE FROM bar;

-- Heights
SELECT add_place('Counter', 'furniture', 'Corridor07', ST_MakeEnvelope(13, 4, 16, 5), 0.7, 0.75);
SELECT add_robot('low', '9F', ST_Point(2, 1.5), height => 0.4);
SELECT is(why_not('low', 'Book01'), NULL, 'a low robot passes under a counter');
SELECT is(why_not('porter', 'Book01'), 'furniture "Counter" is too low for a robot 1.00 m tall');
DELETE FROM place WHERE name = 'Counter';

-- What is wrong at the ends
SELECT add_robot('walled', '9F', ST_Point(20, 2)), add_robot('lost', '9F', ST_Point(-5, 2));
SELECT is(why_not('walled', 'Book01'), 'the robot''s position (20.00, 2.00) is inside a wall or in unknown space');
SELECT is(why_not('lost', 'Book01'), 'the robot''s position (-5.00, 2.00) is off the map');
SELECT add_place('Attic', 'floor', 'West'), add_place('Loft', 'room', 'Attic'), add_object('Lamp', NULL, 'Loft');
SELECT is(why_not('porter', 'Lamp'), 'floor "Attic" has no map');
SELECT is_empty($$SELECT * FROM plan_fetch('porter', 'Lamp')$$);
SELECT is_empty($$SELECT * FROM plan_fetch(NULL, 'Book01')$$);
SELECT throws_ok($$SELECT plan_fetch('potter', 'Book01')$$, '42704', 'robot "potter" does not exist');

-- Lifts
SELECT pg_temp.build_floor('10F', 4);
SELECT add_object('Key', NULL, '10F/Lab', ST_Point(10, 10));
SELECT matches(why_not('porter', 'Key'), '^no door, lane or lift leads from');
SELECT add_object('Mop', NULL, '10F/Corridor03', ST_Point(2, 1.5));
SELECT matches(why_not('porter', 'Mop'), '"Corridor03" on floor "9F" to .*"Corridor03" on floor "10F"$');
SELECT add_place('Near lift', 'lift', 'West'), add_place('Far lift', 'lift', 'West');
SELECT add_link(floor || '/Corridor03', 'Near lift', ST_Point(0.6, 1.5)),
       add_link(floor || '/Corridor07', 'Far lift', ST_Point(14.5, 11.4)) FROM unnest('{9F, 10F}'::text[]) floor;
SELECT is(pg_temp.steps('porter', 'Key'), 'Corridor03, ride Near lift, Corridor03, Office, Lab, pick Lab');
SELECT results_eq($$SELECT floor, round((agg_cost - before)::numeric, 6) FROM (
  SELECT *, lag(agg_cost) OVER (ORDER BY seq) AS before FROM plan_fetch('porter', 'Key')) steps WHERE action = 'ride'$$,
  $$VALUES ('10F', 14.0)$$, 'a ride costs the wait and the rise');
SELECT is(pg_temp.route('9F/Corridor03', '10F/Corridor03'), 'Corridor03, Near lift, Near lift, Corridor03');
SELECT set_closed('Near lift', true);
SELECT matches(pg_temp.steps('porter', 'Key'), 'Corridor07, ride Far lift, Corridor07', 'a closed lift reroutes');
SELECT matches(pg_temp.route('9F/Corridor03', '10F/Corridor03'), 'Far lift');
SELECT set_closed('Far lift', true);
SELECT is(why_not('porter', 'Key'), 'lift "Near lift" is closed');
SELECT add_place('Goods lift', 'lift', 'West');
SELECT add_link(floor, 'Goods lift', ST_Point(0.6, 1.5)) FROM unnest('{9F, 10F}'::text[]) floor;
SELECT matches(pg_temp.steps('porter', 'Key'), '^Corridor03, ride Goods lift', 'a landing may name just its floor');

SELECT * FROM finish();
ROLLBACK;
