BEGIN;
SET search_path = errand, public;
SELECT no_plan();

SELECT add_sketch('row', 'A-B-C-D-E'), add_sketch('annex', 'A-B'), add_place('L1', 'floor');
SELECT add_robot('mapped', 'L1', ST_Point(0, 0));
SELECT put_on_sketch('ann', 'row', 'a') AS ann_id, put_on_sketch('bob', 'row', 'e') AS bob_id, put_on_sketch('cy', 'annex', 'b') \gset
SELECT open_session('ann', mode => 'sketch') AS ann, open_session('bob', mode => 'sketch') AS bob, open_session('cy', mode => 'sketch') \gset

SELECT is(reserve_landmarks('ann', :ann, '{B,C}', 2, 'A'), '{}', 'a robot on another sketch is not in the way');
SELECT is(reserve_landmarks('bob', :bob, '{d,c}', 1, 'e'), ARRAY[:ann_id]::bigint[], 'precedence takes nothing that is held');
SELECT is((SELECT held FROM sketch_robot WHERE robot_id = :bob_id), '{}', 'a refusal grants no part');
SELECT is(reserve_landmarks('ann', :ann, '{c}', 2, 'b'), '{}', 'a robot that is under way goes on');
SELECT is(reserve_landmarks('ann', :ann, '{c,d}', 2), ARRAY[:bob_id]::bigint[], 'but not into what is wanted');
SELECT is((SELECT held FROM sketch_robot WHERE robot_id = :ann_id), '{c}', 'between landmarks it keeps what it holds');
SELECT is(reserve_landmarks('ann', :ann, '{e}', 0, 'b'), ARRAY[:bob_id]::bigint[], 'a robot holds its last landmark');
SELECT close_session('bob', :bob);
SELECT is(reserve_landmarks('ann', :ann, '{c,d,e}', 2, 'b'), '{}', 'until its client stops');

SELECT throws_ok(format($$SELECT reserve_landmarks('bob', %s, '{}', 1)$$, :bob), 'ER001');
SELECT throws_ok($$SELECT reserve_landmarks('mapped', open_session('mapped'), '{a}', 1)$$, '55000', 'robot "mapped" follows no sketch');
SELECT is(reserve_landmarks('ann', :ann, NULL, 1), NULL);

SELECT * FROM finish();
ROLLBACK;
