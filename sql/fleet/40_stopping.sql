-- Pausing one robot, or all for an alarm. A robot learns of it at its next heartbeat.

CREATE OR REPLACE FUNCTION _why_stopped(robot_id bigint) RETURNS text
AS 'MODULE_PATHNAME', 'errand_why_stopped' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _why_stopped IS 'Why a robot must stand, or NULL if it may work.';

CREATE OR REPLACE FUNCTION set_paused(robot text, paused boolean) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  UPDATE robot SET paused = $2 WHERE id = (SELECT _robot_id($1));
  SELECT _wake(_robot_id($1)), _publish(jsonb_build_object('robot', $1, 'paused', $2));
$$;
COMMENT ON FUNCTION set_paused IS 'Pauses or resumes a robot. Its task goes back to the queue, and it clears doors and lifts before it stands.';

CREATE OR REPLACE FUNCTION set_alarm(reason text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
  DELETE FROM alarm;
  INSERT INTO alarm (reason, raised_by) SELECT left($1, 2000), _caller() WHERE $1 IS NOT NULL;
  SELECT pg_notify('errand_tasks', ''), _publish(jsonb_build_object('alarm', left($1, 1000)));
$$;
COMMENT ON FUNCTION set_alarm IS 'Pauses every robot for this reason, or with NULL lets them work again.';
