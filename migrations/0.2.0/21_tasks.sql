-- Roles belong to the cluster, so another database may have made them, or be making them now.
DO $$
DECLARE
  role text;
BEGIN
  FOREACH role IN ARRAY '{errand_requester, errand_device}'::text[] LOOP
    BEGIN
      EXECUTE format('CREATE ROLE %I NOLOGIN', role);
    EXCEPTION WHEN duplicate_object OR unique_violation THEN
      NULL;
    END;
  END LOOP;
  IF NOT pg_has_role('errand_requester', 'errand_reader', 'MEMBER') THEN
    GRANT errand_reader TO errand_requester;
  END IF;
END
$$;

ALTER TABLE task
  DROP CONSTRAINT task_stage_check,
  ADD CONSTRAINT task_stage_check CHECK (stage IN ('start', 'picking', 'awaiting load', 'carrying', 'awaiting unload')),
  ADD due timestamptz CONSTRAINT task_due_is_finite CHECK (isfinite(due)),
  ADD not_before timestamptz,
  ADD requester text,
  ADD started_at timestamptz,
  ADD waiting_since timestamptz,
  -- About where it begins. It only chooses the robots and tasks that are worth planning for.
  ADD first_floor_id bigint,
  ADD first_location geometry(Point, 0),
  -- As planned when it was assigned: all of it, the part after its first stop unless a client plans it as a whole, and on
  -- from its end to a charger.
  ADD metres float8,
  ADD metres_onward float8,
  ADD metres_to_charger float8;
ALTER TABLE task_event ADD actor text;
CREATE INDEX task_loads ON task (robot_id) WHERE state = 'queued' AND stage <> 'start';

ALTER TABLE task_refusal ADD passing boolean NOT NULL DEFAULT false, ADD battery float8;
COMMENT ON COLUMN task_refusal.passing IS 'It will mend itself, once a battery is charged or a lift is back in service.';
COMMENT ON COLUMN task_refusal.battery IS 'The charge that the robot would need.';
ALTER TYPE quote ADD ATTRIBUTE approach float8, ADD ATTRIBUTE to_charger float8, ADD ATTRIBUTE passing boolean,
  ADD ATTRIBUTE battery float8;

-- Where a trip begins or ends. A robot on a sketch has only the landmark.
CREATE TYPE _position AS (floor_id bigint, location geometry, landmark text);
CREATE TYPE _leg AS (cost float8, arrival _position, reason text, passing boolean);

CALL _append_arguments('request_fetch(text, text, text, integer, text)', 'due timestamptz DEFAULT NULL, not_before timestamptz DEFAULT NULL');
CALL _append_arguments('request_goto(text, text, integer, text, geometry)', 'due timestamptz DEFAULT NULL, not_before timestamptz DEFAULT NULL');
CALL _append_arguments('request_patrol(text[], integer, text, integer, text)', 'due timestamptz DEFAULT NULL, not_before timestamptz DEFAULT NULL');
CALL _append_arguments('request_search(text, text, integer, text)', 'due timestamptz DEFAULT NULL, not_before timestamptz DEFAULT NULL');
CALL _append_arguments('request_landmark(text, text, text, integer, text)', 'due timestamptz DEFAULT NULL, not_before timestamptz DEFAULT NULL');
CALL _append_arguments('hand_over_task(text, bigint, bigint)', 'why text DEFAULT NULL');

DROP FUNCTION IF EXISTS _add_task, _nearest_first, _work_may_come, _quote_fetch, _quote_trip, _quote_goto, _quote_patrol,
  _quote_search, _quote_tags_goto, _quote_tags_patrol, _quote_tags_fetch, _quote_landmarks, _quote_sketch_trip,
  _quote_landmark, _quote_sketch_goto, _quote_sketch_patrol, _quote_sketch_fetch;
