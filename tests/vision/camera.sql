BEGIN;
SET search_path = errand, public;
SELECT no_plan();

-- 32 x 24 pixels of noise, the same for one number.
CREATE FUNCTION pg_temp.view(n integer) RETURNS bytea IMMUTABLE
RETURN (SELECT string_agg(decode(md5(n || '/' || i), 'hex'), '' ORDER BY i) FROM generate_series(1, 48) i);
CREATE FUNCTION pg_temp.seen(first integer, last integer) RETURNS bytea[]
RETURN ARRAY(SELECT describe_frame(pg_temp.view(n), 32, 24) FROM generate_series(first, last) n);
CREATE FUNCTION pg_temp.projected(first integer, last integer) RETURNS real[]
RETURN ARRAY(SELECT frame_projection(pg_temp.view(n), 32, 24) FROM generate_series(first, last) n);

SELECT results_eq('SELECT * FROM match_frames(pg_temp.seen(1, 3))', 'VALUES (NULL, NULL::float8, 0::float8)', 'nothing taught');
SELECT begin_route('east'), begin_route('west'), begin_route('empty');
SELECT count(teach_frame('east', n * 0.5, pg_temp.view(n), 32, 24)),
       count(teach_frame('west', n * 0.5, pg_temp.view(100 + n), 32, 24)) FROM generate_series(0, 20) n;
SELECT results_eq('SELECT name, frames, length FROM camera_routes ORDER BY 1',
  $$VALUES ('east', 21::bigint, 10::float8), ('empty', 0, NULL), ('west', 21, 10)$$);
SELECT cmp_ok(max(pg_column_size(f.*)), '<=', 2000, 'a taught frame is at most 2 KB') FROM route_frame f;

SELECT results_eq('SELECT route, position FROM match_frames(pg_temp.seen(105, 109))', $$VALUES ('west', 4.5::float8)$$);
SELECT is(position, 4.5::float8, 'tracking') FROM match_frames(pg_temp.seen(5, 9), 'east', near => 4);
SELECT is(route, NULL, 'out of reach') FROM match_frames(pg_temp.seen(5, 9), 'east', near => 1000);
SELECT is(route, NULL, 'on another route') FROM match_frames(pg_temp.seen(5, 9), 'west');
SELECT is(route, NULL, 'never taught') FROM match_frames(pg_temp.seen(205, 209));
SELECT is(route, NULL, 'featureless') FROM match_frames(ARRAY[describe_frame(decode(repeat('80', 64), 'hex'), 8, 8)]);
SELECT is(route, NULL, 'an empty window') FROM match_frames('{}');
SELECT is_empty('SELECT * FROM match_frames(NULL)');

SELECT results_eq('SELECT route, position, error FROM match_projections(pg_temp.projected(105, 109))',
  $$VALUES ('west', 4.5::float8, 0::float8)$$);
SELECT is(route, NULL, 'another rectangle') FROM match_projections(pg_temp.projected(5, 9), inset => 0.1);
SELECT results_eq($$SELECT position, round(error::numeric, 1) FROM projection_errors('{10,20,30,40}', 'east')$$,
  $$SELECT position, round((abs(projection[1] - 10) + abs(projection[2] - 20) + abs(projection[3] - 30)
                            + abs(projection[4] - 40))::numeric, 1)
    FROM route_frame WHERE route_id = _route_id('east') ORDER BY 1$$, 'equation 1');
SELECT results_eq($$SELECT position, sideways FROM match_surfaces(pg_temp.projected(5, 9), 'east')$$,
  'VALUES (4.5::float8, 0::float8)');
SELECT results_eq($$SELECT width, height, substr(pixels, 225, 224) FROM route_image('east')$$,
  'VALUES (224, 21, unroll_frame(pg_temp.view(1), 32, 24))');
SELECT results_eq($$SELECT width, height, get_byte(pixels, 0), get_byte(pixels, 4 * 21 + 9)
                    FROM error_image(pg_temp.projected(5, 9), 'east', 2)$$, 'VALUES (21, 5, 255, 0)');
SELECT is(ceiling, substr(pg_temp.view(1), 1, 32)) FROM frame_borders(pg_temp.view(1), 32, 24, 0);

-- The cache follows edits and their undoing.
SAVEPOINT taught;
UPDATE route_frame SET position = position + 100 WHERE route_id = _route_id('east');
SELECT position AS moved FROM match_frames(pg_temp.seen(5, 9)) \gset
SELECT position AS moved_projection FROM match_projections(pg_temp.projected(5, 9)) \gset
SELECT position AS moved_near FROM match_frames(pg_temp.seen(5, 9), 'east', 104) \gset
DELETE FROM route_frame WHERE position < 102 AND route_id = _route_id('east');
SELECT position AS shortened FROM match_frames(pg_temp.seen(5, 9), 'east', 104, 3) \gset
ROLLBACK TO taught;
SELECT is(ARRAY[:moved, :moved_projection, :moved_near, :shortened], ARRAY[104.5, 104.5, 104.5, 104.5]);
SELECT is(position, 4.5::float8) FROM match_frames(pg_temp.seen(5, 9));
SELECT is(position, 4.5::float8) FROM match_projections(pg_temp.projected(5, 9));

SELECT is(x, NULL, 'no pose before it is laid') FROM route_pose('east', 2);
SELECT add_place('L1', 'floor');
SELECT lay_route('east', 'L1', 'LINESTRING(1 1, 7 1, 7 5)');
SELECT results_eq($$SELECT floor, round(x::numeric, 6), round(y::numeric, 6), round(yaw::numeric, 2) FROM route_pose('east', 8.1)$$,
  $$VALUES ('L1', 7.0, 3.0, 1.57)$$);
SELECT ok(abs(x - 3) + abs(y - 1) + abs(yaw) < 0.05 AND fit > 0.95, 'the taught view is at the taught pose')
FROM route_pose('east', 2, (pg_temp.seen(4, 4))[1]);
SELECT results_eq($$SELECT * FROM route_near(_floor_id('L1'), ST_Point(3.1, 1.4), 0.3, 1)$$, $$VALUES ('east', 2::float8)$$);
SELECT is_empty($$SELECT * FROM route_near(_floor_id('L1'), ST_Point(3.1, 1.4), pi(), 1)$$, 'facing the other way');
SELECT is_empty($$SELECT * FROM route_near(_floor_id('L1'), ST_Point(3.1, 2.4), 0, 1)$$, 'too far from the route');
SELECT throws_ok($$SELECT FROM route_pose('eats', 0)$$, '42704', 'route "eats" does not exist');
SELECT teach_frame('east', 2, pg_temp.view(500), 32, 24);
SELECT is(round(x::numeric, 6), 3.0, 'a refreshed frame keeps its pose') FROM route_pose('east', 2);

SELECT add_robot('porter', 'L1', ST_Point(1, 1));
SELECT throws_ok($$SELECT record_route_frame('porter', 'east', 0, _floor_id('L1'), ST_Point(1, 1), 0, 1.5, '\x0100', '{0,0,0,0}',
                   unroll_frame(pg_temp.view(1), 32, 24))$$, '42501', 'route "east" was not taught by robot "porter"');

SELECT throws_ok(format('SELECT %s', call), state, NULL, call) FROM (VALUES
  ($$describe_frame('\x00', 32, 24)$$, '22023'),
  ($$describe_frame('', -8, -8)$$, '22023'),
  ($$describe_frame('', 2147483647, 2147483647)$$, '54000'),
  ($$describe_frame(pg_temp.view(1), 32, 24, 'zoom')$$, '22023'),
  ($$frame_projection(pg_temp.view(1), 32, 24, 'NaN')$$, '22023'),
  ($$match_frames('{abc}')$$, '22023'),
  ($$match_frames('{NULL}')$$, '22023'),
  ($$match_frames(array_fill('\x0100'::bytea, '{201}'))$$, '54000'),
  ($$match_frames('{}', 'eats')$$, '42704'),
  ($$match_frames('{}', near => 1)$$, '22023'),
  ($$match_frames('{}', 'east', 1, 'NaN')$$, '22023'),
  ($$match_frames('{}', spacing => 'Infinity')$$, '22023'),
  ($$match_projections('{1,2,3}')$$, '22023'),
  ($$match_projections('{1,2,3,NaN}')$$, '22023'),
  ($$error_image('{9,9,9,9}', 'east', 0)$$, '22023'),
  ($$route_pose('east', 'NaN')$$, '22023'),
  ($$lay_route('east', 'L1', 'POINT(1 1)')$$, '22023'),
  ($$lay_route('empty', 'L1', 'LINESTRING(1 1, 2 2)')$$, '55000'),
  ($$add_route_frame('east', 0, 'junk')$$, '22023')) AS wrong (call, state);
SELECT lives_ok($$SELECT match_frames(pg_temp.seen(1, 3), spacing => 1e300), match_frames(pg_temp.seen(1, 3), 'empty'),
                         match_surfaces('{}', 'empty'), projection_errors('{}', 'east'), error_image('{}', 'east', 2147483647)$$);
UPDATE route_frame SET descriptor = 'junk' WHERE position = 1;
SELECT throws_ok('SELECT match_frames(pg_temp.seen(1, 3))', 'XX001');

SELECT * FROM finish();
ROLLBACK;
