BEGIN;
SET LOCAL client_min_messages = error;
SELECT no_plan();

SELECT errand.ensure_floor('L1'), errand.ensure_floor('L2');
SELECT errand.add_robot(name, 'L1', 'POINT(0 0)') FROM unnest('{ada,bob,idle}'::text[]) AS name;

-- A round wall 2 m away.
CREATE FUNCTION scan(run bigint, x float8 DEFAULT 0, step float8 DEFAULT pi() / 180, seq int DEFAULT NULL) RETURNS int
RETURN errand.add_scan(run, x, 0, 0, array_fill(2::real, '{360}'), 0, step, 10, seq => seq);
CREATE FUNCTION cell(cells bytea, width int, x float8, y float8) RETURNS int
RETURN get_byte(cells, floor(y / 0.05)::int * width + floor(x / 0.05)::int);

SELECT errand.start_scan_run('ada', 'L1', 'POINT(10 20)', pi() / 2, 'first') AS run \gset
SELECT is(errand.start_scan_run('ada', 'L1', 'POINT(10 20)', pi() / 2, 'first'), :run::bigint, 'a key repeats the run');
SELECT is(scan(:run, 5), 1, 'scans count from 1');
SELECT is(scan(:run, 5.1), 2, 'and on');
SELECT is(scan(:run, 5.1, seq => 2), 2, 'a repeated scan is harmless');
SELECT throws_ok(format('SELECT scan(%s, 6, seq => 2)', :run), '23505', NULL, 'another under its number is refused');
SELECT is(scan(NULL), NULL, 'NULL gives NULL');
SELECT throws_ok('SELECT scan(-1)', '42704');
SELECT throws_ok(format('SELECT scan(%s, %s)', :run, arguments), '23514', NULL, 'refused: ' || arguments)
FROM unnest(ARRAY['''NaN''', '''-Infinity''', '0, 1', '0, 0', '0, ''NaN''', '0, seq => 0']) AS arguments;
SELECT throws_ok(format($$SELECT errand.add_scan(%s, 0, 0, 0, '{}', 0, 0.1, 10)$$, :run), '23514');
SELECT throws_ok($$SELECT errand.start_scan_run('ada', 'L1', 'LINESTRING(0 0, 1 1)')$$, '22023');
SELECT throws_ok($$SELECT errand.start_scan_run('ada', 'L1', 'POINT EMPTY')$$, '22023');

SELECT throws_ok($$SELECT errand.build_map('L2', 'ada')$$, '55000', 'floor "L2" has no scans');
SELECT throws_ok($$SELECT errand.build_map('L1', 'bob')$$, '55000', 'robot "bob" has no scans on floor "L1"');
SELECT throws_ok($$SELECT errand.build_map('L1', 'ada', resolution => 'NaN')$$, '22023');
SELECT is_empty($$SELECT errand.build_map('L1', NULL)$$);
SELECT is_empty($$SELECT errand.scan_map('L1')$$, 'there is no corrected map before a build');

SELECT throws_ok($$SELECT errand.build_map('L1', 'ada', update => true)$$, '55000', 'floor "L1" has no map to update');

SELECT results_eq($$SELECT scans, robots FROM errand.build_map('L1', 'ada', true)$$, 'VALUES (2, 1)');
SELECT results_eq('SELECT floor, robot, seq, round(x::numeric, 6), round(y::numeric, 6) FROM errand.scan_poses',
  $$VALUES ('L1', 'ada', 1, 10.0, 20.0), ('L1', 'ada', 2, 10, 20.1)$$, 'trusted poses are moved to the start');
SELECT is_empty('SELECT FROM errand.robot_calibration', 'and calibrate nothing');
SELECT results_eq($$SELECT cell(cells, width, 11 - origin_x, 20 - origin_y), cell(cells, width, 0, 0),
    position('\x64' IN cells) > 0 FROM errand.floor_grid('L1')$$, 'VALUES (0, 255, true)', 'the floor gets a grid');
SELECT results_eq($$SELECT cell(cells, width, 1 - origin_x, -origin_y), cell(empty, width, 1 - origin_x, -origin_y),
    cell(occupied, width, 1.42 - origin_x, 1.42 - origin_y) FROM errand.local_map('L1', 'ada', 2)$$,
  'VALUES (40, 33, 70)', 'a local map is in the frame of its robot');
SELECT throws_ok($$SELECT errand.local_map('L1', 'ada', 3)$$, '42704');
SELECT throws_ok($$SELECT errand.local_map('L1', 'ada', 0)$$, '42704');

SELECT scan(errand.start_scan_run('bob', 'L1', 'POINT(40 20)'));
SELECT errand.build_map('L1', 'ada');
SELECT results_eq($$SELECT robot, alpha, beta, curvature, note ~ 'too little overlap', note ~ 'no overlap with'
    FROM errand.robot_calibration$$,
  $$VALUES ('ada', 1::float8, 1::float8, NULL::float8, true, false), ('bob', NULL, NULL, NULL, true, true)$$,
  'what cannot be estimated is not guessed');

UPDATE errand.odometry_calibration SET (alpha, beta, curvature) = (1.25, 0.5, 0) WHERE robot_id = reference_id;
UPDATE errand.odometry_calibration SET (alpha, beta, curvature) = (1, 1, 0.05) WHERE robot_id <> reference_id;
SELECT results_eq($$SELECT alpha, beta FROM errand.robot_calibration WHERE robot = 'bob'$$,
  'VALUES (0.8::float8, 2::float8)', 'slip is relative to the reference');
SELECT results_eq($$SELECT * FROM errand.motion_command('ada', 0, 5, pi() / 2)$$, 'VALUES (pi(), 4::float8, 0::float8)');
SELECT ok(abs(t.x - 3) + abs(t.y + 1) + abs(t.yaw - 0.5) < 1e-9, 'true_motion undoes motion_command')
FROM errand.motion_command('bob', 3, -1, 0.5) c, errand.true_motion('bob', c.turn, c.distance, c.final_turn) t;
SELECT is((errand.true_motion('idle', 0, 2)).x, 2::float8, 'a robot without a calibration is taken at its word');

SELECT scan(:run, 6.1);
SELECT ok(m.floor = 'L1' AND abs(m.x - p.x - 2.5 * cos(p.yaw)) + abs(m.y - p.y - 2.5 * sin(p.yaw)) < 1e-6,
  'odometry is followed on from the last placed scan')
FROM errand.odometry_to_map('ada', 7.1, 0, 0) m, errand.scan_poses p WHERE (p.robot, p.seq) = ('ada', 2);
SELECT ok(abs(m.x - 11) + abs(m.y - 24) + abs(m.yaw - 1) < 1e-6, 'odometry_to_map undoes map_to_odometry')
FROM errand.map_to_odometry('ada', 11, 24, 1) o, errand.odometry_to_map('ada', o.x, o.y, o.yaw) m;
SELECT throws_ok($$SELECT errand.odometry_to_map('idle', 0, 0, 0)$$, '55000');
SELECT throws_ok(format($$SELECT errand.%s('ada', 'NaN', 0, 0)$$, name), '22023', NULL, name || ' refuses NaN')
FROM unnest('{true_motion,motion_command,odometry_to_map,map_to_odometry}'::text[]) AS name;

SELECT scan(:run, 5000);
SELECT throws_like($$SELECT errand.build_map('L1', 'ada')$$, '%odometry jumps by 4994 m%');
SELECT throws_ok($$SELECT errand.build_map('L1', 'ada', true, 0.01)$$, '54000');
SELECT throws_ok($$SELECT errand.build_map('L1', 'bob', update => true)$$, '55000',
  'robot "bob" has no new scans on floor "L1"');
UPDATE errand.scan_run SET start_x = start_x + (id = :run)::int;
SELECT results_eq('SELECT robot FROM errand.scan_poses', $$VALUES ('bob')$$, 'a run with a new start loses its poses');

CREATE ROLE mapping_test_login IN ROLE errand_robot;
UPDATE errand.robot SET login = 'mapping_test_login' WHERE name = 'bob';
SET LOCAL ROLE mapping_test_login;
SELECT is(scan(errand.start_scan_run('bob', 'L2', 'POINT(0 0)')), 1, 'a robot stores its own scans');
SELECT throws_ok(format('SELECT scan(%s)', :run), '42501', NULL, 'but not in another''s run');
SELECT throws_ok($$SELECT errand.start_scan_run('ada', 'L1', 'POINT(0 0)')$$, '42501');
SELECT throws_ok($$SELECT errand.build_map('L2', 'bob')$$, '42501');
RESET ROLE;

SELECT finish();
ROLLBACK;
