BEGIN;
\ir ../support/ninth_floor.sql
SELECT no_plan();

CREATE FUNCTION pg_temp.shortest(x0 float8, y0 float8, x1 float8, y1 float8, radius float8 DEFAULT 0, height float8 DEFAULT 0)
RETURNS numeric LANGUAGE sql AS $$
  SELECT round(length::numeric, 3) FROM plan_path('9F', ST_Point(x0, y0), ST_Point(x1, y1), radius, height, 'shortest')
$$;

SELECT is(pg_temp.shortest(1.05, 1.05, 6.05, 2.05), 5.414, 'four metres straight and one diagonally');
SELECT is(pg_temp.shortest(1, 1, 1, 1), 0.0, 'start equal to goal');
SELECT results_eq($$SELECT length, GeometryType(geom) FROM plan_path('9F', ST_Point(1, 1), ST_Point(1, 1))$$,
  $$VALUES (0::float8, 'LINESTRING')$$);
SELECT is(pg_temp.shortest(1, 1, 20, 2), NULL, 'a goal in a wall');
SELECT is(pg_temp.shortest(-1, 1, 2, 2), NULL, 'a start off the map');
SELECT is(pg_temp.shortest(1, 1, 19, 8.5), NULL, 'a goal in furniture');
SELECT cmp_ok(pg_temp.shortest(7, 5.5, 9, 5.5, 0.35), '>', 10.0, 'a wide robot goes round a narrow door');
SELECT cmp_ok(pg_temp.shortest(7, 5.5, 9, 5.5, 0.2), '<', 2.1);

SELECT ok(safe.clearance > 0.4 AND shortest.clearance BETWEEN 0.2 AND 0.3, 'safe keeps away from walls')
FROM plan_path('9F', ST_Point(2, 1.5), ST_Point(18, 11), 0.2) safe,
     plan_path('9F', ST_Point(2, 1.5), ST_Point(18, 11), 0.2, mode => 'shortest') shortest;
SELECT ok(ST_StartPoint(geom) = ST_Point(2, 1.5) AND ST_EndPoint(geom) = ST_Point(18, 11)
          AND abs(ST_Length(geom) - length) < 1e-9, 'a safe path has the exact ends')
FROM plan_path('9F', ST_Point(2, 1.5), ST_Point(18, 11), 0.2);

SELECT is_empty($$
  WITH spots AS (SELECT ARRAY(SELECT ST_Point(i * 1.7, i * 7 % 12 + 0.5) FROM generate_series(1, 12) i) AS p)
  SELECT FROM (SELECT c.* FROM spots, path_costs('9F', p, p, 0.2) c) matrix
  FULL JOIN (SELECT start, goal, length FROM spots, generate_series(1, 12) start, generate_series(1, 12) goal,
             plan_path('9F', p[start], p[goal], 0.2, mode => 'shortest')) single USING (start, goal)
  WHERE (abs(matrix.length - single.length) < 1e-9) IS NOT TRUE $$, 'the matrix agrees with single paths');

-- Closures and heights
SELECT set_closed('Corridor07', true);
SELECT is(pg_temp.shortest(1, 1, 18, 11), NULL, 'a closed place blocks');
SELECT set_closed('Corridor07', false), set_link_closed(pg_temp.door('Corridor07', 'Refresh_Room'), true);
SELECT is(pg_temp.shortest(1, 1, 18, 11), NULL, 'a closed door blocks');
UPDATE link SET closed = false;
SELECT load_heights('9F', ARRAY(SELECT v FROM generate_series(0, 9) i, unnest(ARRAY[16.05, 8.55 + i / 10.0, 0.7]) v));
SELECT isnt(pg_temp.shortest(1, 1, 18, 11, 0.2, 0.6), NULL, 'a low robot passes under a beam');
SELECT is(pg_temp.shortest(1, 1, 18, 11, 0.2, 0.8), NULL, 'a tall one does not');

-- Tiles
SELECT results_eq($$SELECT place FROM tiles_for('9F', ST_Point(2, 1.5), ST_Point(3, 1.5))$$, $$VALUES ('Corridor03')$$);
SELECT results_eq($$SELECT place FROM tiles_for('9F', ST_Point(2, 1.5), ST_Point(14.5, 4))$$,
  $$VALUES ('Corridor03'), ('Corridor04'), ('Corridor07')$$, 'the tiles on the way, in order');
SELECT is_empty($$SELECT FROM tiles_for('9F', ST_Point(2, 1.5), ST_Point(14.5, 4)) WHERE bytes <> length(tile_data(tile))$$);
SELECT is_empty($$SELECT FROM tiles_for('9F', ST_Point(2, 1.5), ST_Point(20, 2))$$);

-- Bad arguments
SELECT throws_ok(format($$SELECT plan_path('9F', %L, 'POINT(1 1)')$$, start), '22023', NULL, start)
FROM unnest(ARRAY['POINT EMPTY', 'LINESTRING(0 0, 1 1)', 'POINT(NaN 1)', 'SRID=4326;POINT(1 1)']) start;
SELECT throws_ok(format($$SELECT plan_path('9F', 'POINT(1 1)', 'POINT(2 1)', %s)$$, rest), '22023', NULL, rest)
FROM unnest(ARRAY['-1', '''NaN''', '''Infinity''', '0, -1', 'mode => ''fast''']) rest;
SELECT throws_ok($$SELECT load_grid('9F', '\x0000', 3, 1, 0.1)$$, '22023');
UPDATE tile SET data = overlay(data PLACING '\xff' FROM 50) WHERE place_id = _place_id('Lab');
SELECT throws_like($$SELECT pg_temp.shortest(1, 1, 2, 2)$$, 'tile % is damaged%');

SELECT * FROM finish();
ROLLBACK;
