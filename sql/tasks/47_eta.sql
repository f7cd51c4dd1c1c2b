-- When a task is expected to end.

CREATE OR REPLACE FUNCTION _metres_to_goal(robot_id bigint) RETURNS float8
AS 'MODULE_PATHNAME', 'errand_metres_to_goal' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION _metres_to_goal IS 'What is left of a booked way, with its planned waits as the metres that they would have driven.';

CREATE OR REPLACE FUNCTION _metres_after_next_stop(task task) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(task.metres_onward * CASE
  WHEN task.kind = 'delivery' THEN (task.stage NOT IN ('carrying', 'awaiting unload'))::integer
  WHEN task.kind = 'patrol' THEN ((task.details ->> 'rounds')::float8 * jsonb_array_length(task.details -> 'places') - task.progress - 1)
                                 / greatest(jsonb_array_length(task.details -> 'places') - 1, 1) END, 0);
COMMENT ON FUNCTION _metres_after_next_stop IS 'The part of a task that its client has not planned yet.';

CREATE OR REPLACE FUNCTION _eta(task task, session _live_sessions) RETURNS timestamptz
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
  -- A driving robot has gone on for up to this many metres since it last reported.
  unreported CONSTANT float8 := 1.3;
  pace CONSTANT float8 := _pace(session.paced_seconds, session.paced_metres);
  cruise CONSTANT float8 := _pace(session.cruised_seconds, session.cruised_metres);
  is_under_way CONSTANT boolean := session.task_id = task.id AND task.state = 'running';
  is_at_stop CONSTANT boolean := task.stage NOT IN ('start', 'carrying');
  to_goal CONSTANT float8 := CASE WHEN is_under_way AND session.metres_beyond IS NOT NULL THEN _metres_to_goal(session.robot_id) END;
  stops CONSTANT integer := CASE WHEN task.kind NOT IN ('fetch', 'delivery') THEN 0 WHEN task.stage IN ('carrying', 'awaiting unload') THEN 1 ELSE 2 END;
  -- People and arms take as long as they have lately.
  stay CONSTANT float8 := CASE WHEN stops = 0 THEN 0 WHEN task.kind = 'delivery' THEN extract(epoch FROM _usual_wait())
                               ELSE coalesce(session.handling_seconds, 0) END;
  driving float8;
  spent float8;
BEGIN
  IF is_under_way THEN
    driving := coalesce(to_goal * cruise + session.metres_beyond * pace, session.metres_left * pace) + _metres_after_next_stop(task) * pace;
    spent := least(extract(epoch FROM statement_timestamp() - CASE WHEN is_at_stop THEN task.waiting_since ELSE session.moved_at END),
                   CASE WHEN is_at_stop OR to_goal = 0 THEN stay ELSE least(unreported * cruise, driving) END);
  ELSE
    driving := (coalesce(task.metres, 0) + CASE task.state WHEN 'queued' THEN session.metres_left ELSE 0 END) * pace;
  END IF;
  RETURN statement_timestamp() + make_interval(secs => driving + stops * stay - greatest(spent, 0));
END $$;
COMMENT ON FUNCTION _eta IS 'When a running task is expected to end: by the schedule to the goal that is booked, and from there at its robot''s pace.';
