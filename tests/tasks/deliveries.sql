BEGIN;
SELECT no_plan();
SET search_path = errand, public;

SELECT add_place('L1', 'floor');
SELECT load_grid('L1', decode(repeat('00', 400 * 20), 'hex'), 400, 20, 0.1);
SELECT add_place(name, 'waypoint', 'L1', ST_Point(x, 1))
FROM (VALUES ('Pharmacy', 2), ('Lab', 10), ('Ward', 30), ('Theatre', 34), ('Far end', 39)) stop (name, x);
SELECT add_robot('porter', 'L1', ST_Point(2, 1)), open_session('porter', 3600, kinds => '{delivery}');
CREATE ROLE sender IN ROLE errand_requester;
CREATE ROLE nurse IN ROLE errand_requester;
CREATE ROLE stranger IN ROLE errand_requester;

CREATE FUNCTION pg_temp.id(key text) RETURNS bigint LANGUAGE sql RETURN (SELECT id FROM task t WHERE t.key = id.key);
CREATE FUNCTION pg_temp.state(key text) RETURNS text LANGUAGE sql
RETURN (SELECT concat_ws(', ', state, stage, reason) FROM task_status s WHERE s.key = state.key);
-- The robot asks for work, is at a place, and says that it waits there.
CREATE FUNCTION pg_temp.waits(at text, stage text, pressed boolean DEFAULT false) RETURNS boolean LANGUAGE sql AS $$
  UPDATE robot_session SET seen_at = clock_timestamp() + '1 min', opened_at = '-infinity';
  SELECT report_pose('porter', 'L1', footprint) FROM place WHERE name = at;
  SELECT await_person('porter', id, token, waits.stage, pressed) FROM claim_task('porter', 1)
$$;
CREATE FUNCTION pg_temp.time_is_up() RETURNS void LANGUAGE sql AS $$
  UPDATE task SET waiting_since = waiting_since - interval '11 minutes' WHERE state = 'running'
$$;

SELECT throws_ok($$SELECT request_delivery('Pharmacy', 'Ward', ' ')$$, '22023', 'what must have 1 to 1000 characters');
SELECT throws_ok($$SELECT request_delivery('Pharmacy', 'Ward', 'pills', recipient => 'nobody')$$, '22023', 'recipient "nobody" is not a role');
SELECT throws_ok($$SELECT request_delivery('Farmacy', 'Ward', 'pills')$$, '42704');

-- Who may do what
SET ROLE sender;
SELECT request_delivery('Pharmacy', 'Ward', 'pills', key => 'a', recipient => 'nurse');
SELECT throws_ok($$SELECT confirm_task(pg_temp.id('a'))$$, '55000', NULL, 'nothing is loaded before the robot is there');
SELECT throws_ok($$SELECT set_alarm('fire')$$, '42501', NULL, 'a requester does not stop the site');
RESET ROLE;
SELECT ok(NOT pg_temp.waits('Lab', 'awaiting load'), 'a robot cannot wait at the wrong place');
SELECT ok(pg_temp.waits('Pharmacy', 'awaiting load'), 'at the pickup it can');
SET ROLE nurse;
SELECT throws_ok($$SELECT confirm_task(pg_temp.id('a'))$$, '42501', NULL, 'the recipient does not confirm the loading');
SELECT throws_ok($$SELECT cancel_task(pg_temp.id('a'))$$, '42501', NULL, 'nor cancel');
SET ROLE sender;
SELECT confirm_task(pg_temp.id('a'));
RESET ROLE;
SELECT is(carrying, '{pills}', 'the load is on board') FROM robot_status;
SELECT throws_ok($$SELECT finish_task('porter', pg_temp.id('a'), 1)$$, '55000', NULL, 'a robot cannot call a delivery done');
SELECT ok(pg_temp.waits('Ward', 'awaiting unload'));
SET ROLE stranger;
SELECT throws_ok($$SELECT confirm_task(pg_temp.id('a'))$$, '42501', NULL, 'a stranger does not receive it');
SET ROLE nurse;
SELECT confirm_task(pg_temp.id('a'));
RESET ROLE;
SELECT is(ARRAY(SELECT concat_ws(' by ', event, actor) FROM task_history WHERE task = pg_temp.id('a')),
  '{requested by sender, claimed, awaiting load, loaded by sender, awaiting unload, received by nurse, done}');

-- Nobody comes
SELECT request_delivery('Pharmacy', 'Ward', 'swabs', key => 'b'), pg_temp.waits('Pharmacy', 'awaiting load'), pg_temp.time_is_up();
SELECT ok(NOT pg_temp.waits('Pharmacy', 'awaiting load'), 'an unloaded robot gives up');
SELECT alike(pg_temp.state('b'), 'failed, %nobody loaded swabs at Pharmacy');
SELECT request_delivery('Pharmacy', 'Ward', 'blood', key => 'c'), pg_temp.waits('Pharmacy', 'awaiting load', pressed => true),
  pg_temp.waits('Ward', 'awaiting unload'), pg_temp.time_is_up(), pg_temp.waits('Ward', 'awaiting unload');
SELECT ok(NOT pg_temp.waits('Ward', 'awaiting unload'), 'a load that nobody takes is not waited with any longer');
SELECT pg_temp.waits('Pharmacy', 'awaiting unload'), pg_temp.time_is_up();
SELECT ok(pg_temp.waits('Pharmacy', 'awaiting unload'), 'back at the pickup there is no limit');
SELECT confirm_task(pg_temp.id('c'));
SELECT alike(pg_temp.state('c'), 'failed, %nobody took blood, and it was brought back to Pharmacy');

-- A load stays accounted for
SELECT request_delivery('Pharmacy', 'Ward', 'linen', key => 'd'), pg_temp.waits('Pharmacy', 'awaiting load', pressed => true),
  cancel_task(pg_temp.id('d'));
SELECT alike(pg_temp.state('d'), 'cancelled, %takes linen back');
SELECT is(carrying, '{linen}', 'a cancelled load is still on board') FROM robot_status;
SELECT pg_temp.waits('Pharmacy', 'awaiting unload', pressed => true);
SELECT is(carrying, '{}', 'until it is back') FROM robot_status;

-- Compartments
UPDATE robot SET compartments = 2;
SELECT request_delivery('Pharmacy', 'Ward', 'meal', key => 'e', due => now() + '2 hours'), pg_temp.waits('Pharmacy', 'awaiting load', true);
SELECT request_delivery('Far end', 'Lab', 'off the way', key => 'f', due => now() + '2 hours'),
  request_delivery('Lab', 'Theatre', 'on the way', key => 'g', due => now() + '2 hours');
SELECT pg_temp.waits('Lab', 'awaiting load', true);
SELECT is(carrying, '{meal, on the way}', 'a load on the way is taken along') FROM robot_status;
SELECT is(ARRAY(SELECT state FROM task_status WHERE key IN ('e', 'f', 'g') ORDER BY key), '{running, queued, running}');
SELECT pg_temp.waits('Ward', 'awaiting unload', true), pg_temp.waits('Theatre', 'awaiting unload', true);
SELECT is(ARRAY(SELECT state FROM task_status WHERE key IN ('e', 'g')), '{done, done}', 'and each is left at its own stop');
SELECT cancel_task(pg_temp.id('f'));
SELECT request_delivery('Pharmacy', 'Ward', 'sample', key => 'h', due => now() + '1 s'), pg_temp.waits('Pharmacy', 'awaiting load', true);
SELECT request_delivery('Lab', 'Theatre', 'can wait', key => 'i', due => now() + '2 hours');
SELECT ok(NOT pg_temp.waits('Lab', 'awaiting load'), 'but not if a due would be missed');

SELECT results_eq($$SELECT sum(requested)::integer, sum(done)::integer, sum(failed)::integer, sum(cancelled)::integer FROM task_statistics$$,
  $$VALUES (10, 4, 2, 2)$$, 'the statistics count them all, the way back too');
SELECT finish();
ROLLBACK;
