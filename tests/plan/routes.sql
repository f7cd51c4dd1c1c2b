BEGIN;
\ir ../support/ninth_floor.sql
SELECT no_plan();

SELECT is(pg_temp.route('Corridor03', 'Table01'), 'Corridor03, Corridor04, Corridor07, Refresh_Room',
  'the paper''s example: furniture is reached by reaching its room');
SELECT results_eq($$SELECT seq, place, floor, via, cost, agg_cost FROM plan_route('Corridor03', 'Corridor04')$$,
  $$VALUES (1, 'Corridor03', '9F', NULL, 0::float8, 0::float8),
           (2, 'Corridor04', '9F', pg_temp.door('Corridor03', 'Corridor04'), 8, 8)$$);
SELECT is(pg_temp.route('Lab', 'Lab'), 'Lab');
SELECT add_robot('wide', '9F', ST_Point(2, 1.5), radius => 0.35);
SELECT is(pg_temp.route('Office', 'Lab', 'porter'), 'Office, Lab');
SELECT is(pg_temp.route('Office', 'Lab', 'wide'), 'Office, Corridor03, Corridor04, Lab', 'round a narrow door');
SELECT set_barred('Corridor03', true, 'wide');
SELECT is(pg_temp.route('Office', 'Lab', 'wide'), NULL, 'not through a barred place');
SELECT is_empty($$SELECT plan_route(NULL, 'Lab')$$);
SELECT throws_ok($$SELECT plan_route('Lab', 'Ofice')$$, '42704', 'place "Ofice" does not exist');

-- Random networks, from too small for landmarks to large enough, against pgRouting on the plain tables.
CREATE FUNCTION pg_temp.compare(places integer, links integer, OUT routes bigint, OUT wrong bigint)
LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM link;
  DELETE FROM place WHERE id > 1000;
  INSERT INTO place (id, name, kind, parent_id, closed)
  SELECT 1000 + i, 'p' || i, 'waypoint', (SELECT _floor_id('9F')), random() < 0.03 FROM generate_series(1, places) i;
  INSERT INTO link (a_id, b_id, cost, one_way, closed)
  SELECT a, b, floor(random() * 20) * random(), random() < 0.3, random() < 0.05
  FROM (SELECT 1001 + floor(random() * places) AS a, 1001 + floor(random() * places) AS b FROM generate_series(1, links)) ends
  WHERE a <> b;
  CREATE TEMP TABLE spots AS SELECT id, name FROM place WHERE id IN (SELECT a_id FROM link) ORDER BY random() LIMIT 14;

  SELECT count(theirs.agg_cost), count(*) FILTER (
      WHERE (abs(ours.agg_cost - theirs.agg_cost) + abs(matrix.agg_cost - theirs.agg_cost) < 1e-9) IS NOT TRUE
        AND num_nonnulls(ours.agg_cost, matrix.agg_cost, theirs.agg_cost) > 0)
  INTO routes, wrong
  FROM spots a JOIN spots b ON a.id <> b.id
  CROSS JOIN LATERAL (SELECT max(agg_cost) AS agg_cost FROM plan_route(a.name, b.name)) ours
  LEFT JOIN route_costs(ARRAY(SELECT name FROM spots), ARRAY(SELECT name FROM spots)) matrix
    ON (matrix.start, matrix.goal) = (a.name, b.name)
  LEFT JOIN pgr_dijkstra('SELECT l.id, a_id AS source, b_id AS target, cost, CASE WHEN one_way THEN -1 ELSE cost END AS reverse_cost
      FROM link l JOIN place a ON a.id = a_id JOIN place b ON b.id = b_id WHERE NOT (l.closed OR a.closed OR b.closed)',
      ARRAY(SELECT id FROM spots), ARRAY(SELECT id FROM spots)) theirs
    ON (start_vid, end_vid, edge) = (a.id, b.id, -1);
  DROP TABLE spots;
END
$$;
SET jit = off;
SELECT setseed(0.5);
SELECT ok(wrong = 0 AND routes > 10, format('%s places, %s links: %s of %s routes differ', places, links, wrong, routes))
FROM (VALUES (20, 40), (60, 80), (300, 900), (1500, 2200), (2000, 6000)) sizes (places, links), pg_temp.compare(places, links);

SELECT * FROM finish();
ROLLBACK;
