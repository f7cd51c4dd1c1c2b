-- Leases, requests and rights of doors and lifts that have a controller, and plans round those that do not work.
BEGIN;
SET search_path = errand, public;
SELECT no_plan();

SELECT add_place('Tower', 'building');
SELECT add_place('L1', 'floor', 'Tower') AS l1, add_place('L2', 'floor', 'Tower', z_min => 4) AS l2 \gset
SELECT load_grid(f, decode(repeat('00', 120 * 30), 'hex'), 120, 30, 0.2) FROM unnest('{L1,L2}'::text[]) f;
SELECT add_place('Lobby ' || f, 'room', f, ST_MakeEnvelope(0, 0, 20, 6)) FROM unnest('{L1,L2}'::text[]) f;
SELECT add_place('Store', 'room', 'L1', ST_MakeEnvelope(20, 0, 24, 6));
SELECT add_link('Lobby L1', 'Store', ST_Point(20, 3)) AS store_door \gset
SELECT add_place('West', 'lift', 'Tower'), add_place('East', 'lift', 'Tower');
SELECT add_link('Lobby ' || f, lift, ST_Point(x, 5))
FROM unnest('{L1,L2}'::text[]) f, (VALUES ('West', 2), ('East', 18)) AS shaft (lift, x);
SELECT add_robot(name, 'L1', ST_Point(3, 2)), open_session(name, 3600) FROM unnest('{a,b}'::text[]) name;
SELECT add_object('Key', NULL, 'Store');
CREATE FUNCTION pg_temp.lift() RETURNS text LANGUAGE sql RETURN (SELECT place FROM plan_goto('a', 'Lobby L2') WHERE action = 'ride');
CREATE FUNCTION pg_temp.silence(name text, seconds float8) RETURNS void LANGUAGE sql AS $$
  -- Time before the server's start does not count, so the lease is shortened in place of ageing it.
  UPDATE device SET seen_at = pg_postmaster_start_time(),
    lease = (statement_timestamp() - pg_postmaster_start_time()) * 10 / seconds WHERE device.name = silence.name
$$;

SELECT throws_ok($$SELECT add_device('x')$$, '22023', 'give either a link or a lift');
SELECT throws_ok($$SELECT add_device('x', lift => 'Store')$$, '42704');
SELECT throws_ok($$SELECT add_device('x', -1)$$, '42704');
SELECT is(pg_temp.lift(), 'West');
SELECT add_device('west', lift => 'West') AS west, add_device('door', :store_door, login => 'door_unit') AS door \gset
SELECT throws_ok($$SELECT add_device('again', lift => 'West')$$, '23505');

-- Plans
SELECT is(pg_temp.lift(), 'East', 'a lift whose controller has never answered is planned round');
SELECT matches(why_not('a', 'Key', 'Lobby L1'), 'Store.* does not answer');
SELECT control_device('west', 'one', false, 'L1', lease_seconds => 3600), control_device('door', 'one', false, lease_seconds => 3600);
SELECT is(pg_temp.lift(), 'West');
SELECT is(why_not('a', 'Key', 'Lobby L1'), NULL);
SELECT control_device('west', 'one', true, 'L1', 'fire mode', 3600);
SELECT is(pg_temp.lift(), 'East', 'so is one in fire mode');
SELECT set_closed('East', true);
SELECT matches(why_not_goto('a', 'Lobby L2'), 'West.* is out of service: fire mode');
SELECT results_eq($$SELECT kind, state, floor, reason FROM device_status WHERE device = 'west'$$,
                  $$VALUES ('lift', 'out of service', 'L1', 'fire mode')$$);

-- Requests
CREATE FUNCTION pg_temp.report(is_open boolean, floor text, controller text DEFAULT 'one') RETURNS text LANGUAGE sql
RETURN (SELECT wanted_floor FROM control_device('west', controller, is_open, floor, lease_seconds => 3600));
SELECT is(use_device('a', 1, :west, :l1), false);
SELECT is((control_device('west', 'one', true, 'L1', 'fire mode', 3600)).wanted_open, false, 'nothing is wanted of it in a fire');
SELECT is(pg_temp.report(true, 'L1'), 'L1');
SELECT is(use_device('a', 1, :west, :l1), false, 'a door that was open already may be about to close');
SELECT is(use_device('b', 1, :west, :l2), false);
SELECT is(pg_temp.report(true, 'L1'), 'L1', 'first come, first served');
SELECT is(ARRAY[use_device('a', 1, :west, :l1), use_device('b', 1, :west, :l2)], '{t,f}');
SELECT is((SELECT robots FROM device_status WHERE device = 'west'), '{a,b}');
SELECT pg_temp.report(false, 'L1');
SELECT is(use_device('a', 1, :west, :l1), false, 'it has closed again');
SELECT use_device('a', 1, :west, NULL);
SELECT is(pg_temp.report(true, 'L1'), 'L2');
SELECT pg_temp.report(true, 'L1'), pg_temp.report(true, 'Roof');
SELECT is(use_device('b', 1, :west, :l2), false, 'open on another floor is not open');
SELECT pg_temp.report(true, 'L2');
SELECT is(use_device('b', 1, :west, :l2), true);

-- Leases
SELECT throws_ok($$SELECT pg_temp.report(true, 'L2', 'two')$$, 'ER001', 'device "west" has another controller');
SELECT pg_temp.silence('west', 11);
SELECT is(use_device('b', 1, :west, :l2), false, 'a silent controller is not believed');
SELECT matches(why_not_goto('a', 'Lobby L2'), 'West.* does not answer');
SELECT pg_temp.silence('west', 5.1);
SELECT is(pg_temp.report(true, 'L2', 'two'), 'L2', 'another takes over after half the lease, and learns the request');
SELECT is(use_device('b', 1, :west, :l2), false, 'which it must first pass on');
SELECT throws_ok($$SELECT pg_temp.report(true, 'L2')$$, 'ER001');
SELECT throws_ok($$SELECT control_device('west', 'two', true, lease_seconds => 'NaN')$$, '22023');
UPDATE robot_session SET lease = '1 ms', seen_at = pg_postmaster_start_time() WHERE robot_id = _robot_id('b');
SELECT is(pg_temp.report(true, 'L2', 'two'), NULL, 'a silent robot holds no lift');
SELECT throws_ok(format('SELECT use_device(''b'', 1, %s, %s)', :west, :l2), 'ER001');

-- Rights
CREATE ROLE door_unit IN ROLE errand_device;
CREATE ROLE a IN ROLE errand_robot;
SET ROLE door_unit;
SELECT lives_ok($$SELECT control_device('door', 'one', true)$$);
SELECT throws_ok(statement, '42501', NULL, statement) FROM unnest(ARRAY[
  $$SELECT control_device('west', 'two', true)$$, $$SELECT control_device('none', 'one', true)$$, 'TABLE device', 'TABLE robot_status',
  'DELETE FROM device_request', $$SELECT use_device('a', 1, 1, 1)$$, $$SELECT request_goto('Store')$$,
  $$SELECT add_device('x', lift => 'East')$$]) statement;
SET ROLE a;
SELECT is(use_device('a', 1, :door, :l1), false);
SELECT throws_ok(statement, '42501', NULL, statement) FROM unnest(ARRAY[
  $$SELECT control_device('door', 'one', true)$$, $$SELECT use_device('b', 1, 1, NULL)$$,
  $$UPDATE device_request SET state = 'served'$$]) statement;
RESET ROLE;

SELECT finish();
ROLLBACK;
