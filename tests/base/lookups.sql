-- Reads that go straight to an index answer as a query would.
BEGIN;
SET search_path = errand, public;
SELECT no_plan();

SELECT add_place('L1', 'floor'), add_place('Hall', 'room', 'L1', ST_MakeEnvelope(0, 0, 9, 9)) AS hall \gset
SELECT add_robot('porter', 'L1', ST_Point(1, 1)) AS porter, add_robot('nurse', 'L1', ST_Point(5, 5)) AS nurse \gset
CREATE ROLE lookup_reader IN ROLE errand_reader;

UPDATE robot SET name = 'runner' WHERE id = :porter;
SELECT is(_robot_id('runner'), :porter::bigint, 'they see the transaction''s own writes');
UPDATE robot SET name = 'porter' WHERE id = :porter;
SELECT throws_ok($$SELECT _robot_id('runner')$$, '42704', NULL, 'and no older version of a row');

ALTER TABLE robot ENABLE ROW LEVEL SECURITY;
CREATE POLICY only_porter ON robot USING (name = 'porter');
SET ROLE lookup_reader;
SELECT is(_robot_id('porter'), :porter::bigint);
SELECT throws_ok($$SELECT _robot_id('nurse')$$, '42704', NULL, 'row security hides a row');
RESET ROLE;

REVOKE SELECT ON place FROM errand_reader;
SET ROLE lookup_reader;
SELECT throws_ok(format('SELECT _floor_of(%s)', :hall), '42501', NULL, 'they need the right to the table');
RESET ROLE;

ALTER INDEX robot_name_key RENAME TO another_name;
SELECT is(_robot_id('nurse'), :nurse::bigint, 'they do without the index');

SELECT * FROM finish();
ROLLBACK;
