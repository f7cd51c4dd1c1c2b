BEGIN;
SET search_path = errand, public;
SET client_min_messages = warning;
SELECT no_plan();

SELECT is_empty('SELECT * FROM check_building()', 'an empty database has no problem');

-- L1: a ring of Hall, North and South, with two doors from Hall to North; a wing of East and Ward.
-- L3 is reached by a lift that passes L2.
SELECT add_place('B', 'building'), add_place('Lift', 'lift', 'B');
SELECT add_place('L' || n, 'floor', 'B', z_min => 3 * n) FROM generate_series(1, 3) n;
SELECT add_place(name, 'room', floor, ST_MakeEnvelope(x, y, x + 4, y + 4))
FROM (VALUES ('Hall', 'L1', 0, 0), ('North', 'L1', 0, 4), ('South', 'L1', 4, 0), ('East', 'L1', 8, 0),
             ('Ward', 'L1', 12, 0), ('Middle', 'L2', 0, 0), ('Top', 'L3', 0, 0)) r (name, floor, x, y);
SELECT add_link(a, b, cost => cost)
FROM (VALUES ('Hall', 'North', 1), ('Hall', 'North', 2), ('Hall', 'South', 4), ('North', 'South', 8),
             ('South', 'East', 1), ('East', 'Ward', 1), ('Hall', 'Lift', 1), ('Lift', 'Middle', 1), ('Lift', 'Top', 1)) l (a, b, cost);
SELECT add_robot('cart', 'L1', ST_Point(2, 2));
SAVEPOINT built;

SELECT results_eq($$SELECT string_agg(place, ' ' ORDER BY seq), max(agg_cost) FROM plan_alternatives('Hall', 'South', 9)
                    GROUP BY route ORDER BY route$$,
  $$VALUES ('Hall South', 4::float8), ('Hall North South', 9), ('Hall North South', 10)$$, 'each door makes a route');
SELECT results_eq(format('SELECT seq, place, floor, via, cost, agg_cost FROM plan_alternatives(%L, %L, 1)', start, goal),
                  format('SELECT seq, place, floor, via, cost, agg_cost FROM plan_route(%L, %L)', start, goal),
                  format('the best route from %s to %s is that of plan_route', start, goal))
FROM (VALUES ('Ward', 'Top'), ('Top', 'North'), ('Top', 'Middle'), ('Lift', 'Top'), ('Top', 'Lift'), ('Hall', 'Hall')) p (start, goal);
SELECT is_empty('SELECT * FROM network WHERE least(id, source, target) <= 0', 'pgRouting reserves negative ids');
SELECT results_eq($$SELECT n.cost FROM pgr_dijkstra('SELECT * FROM errand.network', _place_id('Middle'), _place_id('Top'), false) d
                    JOIN network n ON n.id = d.edge AND n.source_place = n.target_place$$,
  $$VALUES (3::float8)$$, 'the last row of a path is not taken for a ride');
SELECT set_barred('North', true, robot => 'cart');
SELECT is((SELECT max(route) FROM plan_alternatives('Hall', 'South', robot => 'cart')), 1);
SELECT set_closed('East', true);
SELECT is_empty($$SELECT * FROM plan_alternatives('Hall', 'Ward')$$);
SELECT is_empty($$SELECT * FROM plan_alternatives(NULL, 'Hall') UNION ALL SELECT * FROM plan_alternatives('Hall', 'North', NULL)$$);
SELECT throws_ok($$SELECT * FROM plan_alternatives('Hall', 'Nowhere')$$, '42704');
SELECT throws_ok(format($$SELECT * FROM plan_alternatives('Hall', 'North', %s)$$, n), '22023') FROM unnest(ARRAY[-1, 0, 101]) n;

SELECT bag_eq($$SELECT subject, detail FROM check_building() WHERE problem = 'unreachable_room'$$,
  $$VALUES ('East', 'it is closed'), ('Ward', 'no open route leads there and back from "Hall"')$$);
SELECT bag_eq($$SELECT subject FROM check_building('cart') WHERE problem = 'unreachable_room'$$, ARRAY['East', 'Ward', 'North']);
SELECT add_object('Pen', 'T1', 'Ward'), add_object('Pen', 'T2', 'Hall');
SELECT bag_has($$SELECT subject_id, detail FROM check_building('cart') WHERE problem = 'unreachable_object'$$,
  $$SELECT id, why_not('cart', 'T1') FROM object WHERE tag = 'T1'$$);
SELECT throws_ok($$SELECT * FROM check_building('nobody')$$, '42704');
ROLLBACK TO built;

SELECT bag_eq('SELECT problem, floor, subject, detail FROM check_building()', $$VALUES
  ('critical_door', 'L1', 'South - East', 'closing it cuts off 2 rooms, from "East" on'),
  ('critical_door', 'L1', 'Hall - Lift', 'closing it cuts off 2 rooms, from "Lift" on')$$);
SELECT bag_eq('SELECT subject FROM check_building(wing => 1)',
  ARRAY['South - East', 'Hall - Lift', 'East - Ward', 'Lift - Middle', 'Lift - Top']);
SELECT add_link('South', 'East');
SELECT bag_eq('SELECT subject FROM check_building()', ARRAY['Hall - Lift'], 'a second door mends it');

SELECT add_place('Trap', 'room', 'L1'), add_link('Hall', 'Trap', one_way => true);
SELECT add_place('Store', 'room', 'L1', ST_MakeEnvelope(15, 0, 18, 2));
SELECT add_place('Sliver', 'room', 'L2', ST_MakeEnvelope(3.98, 0, 7, 4)), add_link('Middle', 'Sliver');
SELECT add_place('Booth', 'room', 'Top', ST_MakeEnvelope(0, 0, 1, 1)), add_link('Top', 'Booth');
SELECT add_place('Annex', 'building'), add_place('G', 'floor', 'Annex'), add_place('Porch', 'room', 'G', ST_MakeEnvelope(0, 0, 4, 4));
SELECT bag_eq($$SELECT problem, subject, detail FROM check_building() WHERE problem <> 'critical_door'$$, $$VALUES
  ('unreachable_room', 'Trap', 'no open route leads there and back from "Hall"'),
  ('unreachable_room', 'Store', 'it has no door'),
  ('overlapping_rooms', 'Ward', 'it shares 2.00 m2 with "Store"')$$);
ROLLBACK TO built;

-- On a random network, a door is listed exactly if closing it leaves no route between its rooms.
SELECT setseed(0.3), add_place('R', 'floor');
INSERT INTO place (id, name, kind, parent_id) SELECT 1000 + n, 'r' || n, 'room', _floor_id('R') FROM generate_series(0, 59) n;
INSERT INTO link (a_id, b_id, cost)
SELECT 1000 + a, 1000 + (a + 1 + floor(random() * 59)::int) % 60, 1 FROM (SELECT floor(random() * 60)::int FROM generate_series(1, 60)) s (a);
SELECT bag_eq($$SELECT subject_id FROM check_building(wing => 1) WHERE problem = 'critical_door' AND floor = 'R'$$, $$
  SELECT id FROM link l WHERE a_id >= 1000 AND NOT EXISTS (
    SELECT FROM pgr_dijkstra('SELECT * FROM errand.network WHERE id <> ' || l.id, l.a_id, l.b_id))$$);

SET ROLE errand_reader;
SET transaction_read_only = on;
SET search_path = public;
SELECT isnt_empty($$SELECT 1 FROM errand.check_building('cart'), errand.plan_alternatives('Hall', 'Top')$$, 'a reader may analyse');
RESET ROLE;

SELECT * FROM finish();
ROLLBACK;
