BEGIN;
SELECT no_plan();
SET search_path = errand, public;

-- An L-shaped room. PostGIS casts the beams.
CREATE TEMPORARY TABLE room AS SELECT 'POLYGON((1 1, 9 1, 9 4, 4 4, 4 7, 1 7, 1 1))'::geometry AS outline;
CREATE FUNCTION pg_temp.draw(origin_x float8) RETURNS integer
RETURN load_grid('L1', (SELECT string_agg(CASE WHEN ST_Intersects(outline, ST_Point(x / 10.0 + 0.05, y / 10.0 + 0.05))
                                               THEN '\x00' ELSE '\x64' END::bytea, '' ORDER BY y, x)
                        FROM room, generate_series(0, 99) x, generate_series(0, 79) y), 100, 80, 0.1, origin_x);
CREATE FUNCTION pg_temp.scan(x float8, y float8, yaw float8) RETURNS real[]
RETURN (SELECT array_agg(ST_Distance(at, ST_Intersection(ST_Boundary(outline), beam)) ORDER BY i)
        FROM room, generate_series(0, 119) i, ST_Point(x, y) at,
             ST_MakeLine(at, ST_Translate(at, 20 * cos(yaw - 3 + i * 0.05), 20 * sin(yaw - 3 + i * 0.05))) beam);

SELECT add_place('L1', 'floor');
SELECT throws_ok($$SELECT localize_scans('L1', '{1, 1}', 0, 0.1, 20)$$, '55000', 'floor "L1" has no map');
SELECT pg_temp.draw(0);

SELECT results_eq(
  $$SELECT scan, round(x::numeric, 1), round(y::numeric, 1), round(yaw::numeric, 1), confidence > 0.95
    FROM localize_scans('L1', pg_temp.scan(3, 2.5, 0.7), -3, 0.05, 20)$$,
  $$VALUES (0, 3.0, 2.5, 0.7, true)$$, 'one scan, from nothing');
SELECT results_eq(
  $$SELECT scan, round(x::numeric, 1), round(y::numeric, 1)
    FROM localize_scans('L1', ARRAY[pg_temp.scan(3.5, 2.5, pi()), pg_temp.scan(4.5, 2.5, pi())], -3, 0.05, 20,
                        '{{50, 50, 0}, {51.1, 50, 0.05}}', start => '{3, 2.5, 0}', mount => ARRAY[0.5, 0, pi()])$$,
  $$VALUES (0, 3.0, 2.5), (1, 4.0, 2.5)$$, 'several scans, with a start and a mount');
SELECT results_eq($$SELECT x, confidence FROM localize_scans('L1', '{NaN, 0, Infinity, 20}', 0, 0.1, 20)$$,
                  $$VALUES (NULL::float8, 0::float8)$$, 'no echo, no pose');
SELECT pg_temp.draw(100);
SELECT is((SELECT round(x) FROM localize_scans('L1', pg_temp.scan(3, 2.5, 0.7), -3, 0.05, 20)), 103::float8,
          'a new map takes effect at once');

SELECT is_empty($$SELECT localize_scans('L1', NULL, 0, 0.1, 20)$$);
SELECT is_empty($$SELECT localize_scans('L1', '{}', 0, 0.1, 20, '{}')$$);
SELECT throws_ok($$SELECT localize_scans('L9', '{1, 1}', 0, 0.1, 20)$$, '42704');
SELECT throws_ok(format('SELECT localize_scans(''L1'', %s)', arguments), '22023', NULL, arguments)
FROM unnest(ARRAY[$$'{}', 0, 0.1, 20$$, $$'{1, NULL}', 0, 0.1, 20$$, $$'{1, 1}', 'NaN', 0.1, 20$$, $$'{1, 1}', 0, 90, 20$$,
                  $$'{1, 1}', 0, 0.1, 0$$, $$'{1, 1}', 0, 0.1, 20, '{0, 0}'$$, $$'{1, 1}', 0, 0.1, 20, '{}'$$,
                  $$'{1, 1, 1}', 0, 0.1, 20, '{0, 0, 0, 0, 0, 0}'$$, $$'{1, 1}', 0, 0.1, 20, '{0, 0, Infinity}'$$,
                  $$'{1, 1}', 0, 0.1, 20, start => '{1, 2}'$$, $$'{1, 1}', 0, 0.1, 20, mount => '{NaN, 0, 0}'$$,
                  $$array_fill(1, '{10001}'), 0, 0.0001, 20$$]) arguments;

SELECT * FROM finish();
ROLLBACK;
