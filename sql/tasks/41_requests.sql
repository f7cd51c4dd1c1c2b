-- Asking for tasks and cancelling them.

CREATE OR REPLACE FUNCTION _add_task(kind text, object text, place_id bigint, robot text, priority integer, key text,
                                     due timestamptz, not_before timestamptz, details jsonb DEFAULT '{}') RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  robot_asked bigint := _robot_id(robot);
  meant bigint[] := coalesce(_object_ids(object), '{}');
  load object := (SELECT o FROM object o WHERE o.id = meant[1]);
  first_place bigint := coalesce((details ->> 'pickup')::bigint, (details #>> '{places,0}')::bigint, load.place_id, place_id);
  stored task;
BEGIN
  PERFORM _check_argument(isfinite(due) AND isfinite(not_before), 'due and not_before must be finite times'),
    _check_argument(due >= not_before, 'due must not be earlier than not_before');
  -- The lock is a write, so a repeated request too waits for the synchronous standby, which may lack the first.
  SELECT * INTO stored FROM task t WHERE t.key = _add_task.key FOR KEY SHARE;
  IF NOT FOUND THEN
    INSERT INTO task (kind, object, candidates, place_id, requested_robot_id, priority, key, details, due, not_before,
                      requester, first_floor_id, first_location)
    VALUES (kind, object, meant, place_id, robot_asked, coalesce(priority, 0), key, coalesce(details, '{}'), due,
            not_before, _caller(), _floor_of(first_place),
            coalesce(_location_in(details), _to_floor(load.place_id, load.location), _middle_of(first_place)))
    ON CONFLICT ON CONSTRAINT task_key_key DO NOTHING
    RETURNING * INTO stored;
    IF FOUND THEN RETURN stored.id; END IF;
    -- The same request has just come in on another connection.
    SELECT * INTO STRICT stored FROM task t WHERE t.key = _add_task.key FOR KEY SHARE;
  END IF;
  IF (stored.kind, stored.object, stored.place_id, stored.requested_robot_id, stored.details)
     IS DISTINCT FROM (kind, object, place_id, robot_asked, coalesce(details, '{}')) THEN
    RAISE unique_violation USING
      MESSAGE = format('key "%s" belongs to task %s, which asks for something else', key, stored.id),
      HINT = 'Give each request a key of its own.';
  END IF;
  RETURN stored.id;
END $$;
COMMENT ON FUNCTION _add_task IS 'Queues a task of any kind, or finds the one that has this key.';

CREATE OR REPLACE FUNCTION request_fetch(object text, deliver_to text, robot text DEFAULT NULL,
                                         priority integer DEFAULT 0, key text DEFAULT NULL,
                                         due timestamptz DEFAULT NULL, not_before timestamptz DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  IF object IS NULL OR deliver_to IS NULL THEN RETURN NULL; END IF;
  RETURN _add_task('fetch', object, _place_id(deliver_to), robot, priority, key, due, not_before);
END $$;
COMMENT ON FUNCTION request_fetch IS
  'Asks for an object, by name or tag, to be brought to a place, and returns the task''s id. Higher priorities go first. '
  'A request repeated with the same key returns the first one''s id. A task with due may be taken out of turn '
  'while it is expected on time, and none begins before not_before.';

CREATE OR REPLACE FUNCTION request_goto(place text, robot text DEFAULT NULL, priority integer DEFAULT 0,
                                        key text DEFAULT NULL, location geometry DEFAULT NULL,
                                        due timestamptz DEFAULT NULL, not_before timestamptz DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  details jsonb := '{}'::jsonb;
BEGIN
  IF place IS NULL THEN RETURN NULL; END IF;
  IF location IS NOT NULL THEN
    PERFORM _check_location(location);
    details := jsonb_build_object('location', ARRAY[ST_X(location), ST_Y(location)]);
  END IF;
  RETURN _add_task('goto', NULL, _place_id(place), robot, priority, key, due, not_before, details);
END $$;
COMMENT ON FUNCTION request_goto IS
  'Sends a robot to a place, or to a location in it (in floor coordinates), and returns the task''s id.';

CREATE OR REPLACE FUNCTION request_patrol(places text[], rounds integer DEFAULT 1, robot text DEFAULT NULL,
                                          priority integer DEFAULT 0, key text DEFAULT NULL,
                                          due timestamptz DEFAULT NULL, not_before timestamptz DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  IF places IS NULL OR rounds IS NULL THEN RETURN NULL; END IF;
  IF cardinality(places) NOT BETWEEN 1 AND 1000 OR EXISTS (SELECT FROM unnest(places) p WHERE p IS NULL) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a patrol needs from 1 to 1000 places, none of them NULL';
  END IF;
  IF rounds < 1 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a patrol needs at least one round';
  END IF;
  RETURN _add_task('patrol', NULL, NULL, robot, priority, key, due, not_before, jsonb_build_object(
    'rounds', rounds,
    'places', ARRAY(SELECT _place_id(p.name) FROM unnest(places) WITH ORDINALITY p (name, seq) ORDER BY p.seq)));
END $$;
COMMENT ON FUNCTION request_patrol IS 'Has a robot visit places in turn, rounds times over, and returns the task''s id.';

CREATE OR REPLACE FUNCTION _task_of_caller(task_id bigint, or_as_recipient boolean DEFAULT false) RETURNS task
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  named task;
BEGIN
  SELECT * INTO named FROM task WHERE id = task_id FOR NO KEY UPDATE;  -- a write, as in _add_task
  IF NOT FOUND THEN
    RAISE undefined_object USING MESSAGE = format('there is no task %s', task_id), HINT = 'See errand.task_status.';
  END IF;
  IF pg_has_role(_caller(), 'errand_operator', 'USAGE') OR named.requester = _caller()
     OR or_as_recipient AND named.stage = 'awaiting unload'
        AND EXISTS (SELECT FROM pg_roles r WHERE r.rolname = named.details ->> 'recipient' AND pg_has_role(_caller(), r.oid, 'MEMBER')) THEN
    RETURN named;
  END IF;
  RAISE insufficient_privilege USING MESSAGE = format('task %s was not requested by role "%s"', task_id, _caller());
END $$;
COMMENT ON FUNCTION _task_of_caller IS 'Locks a task for an operator or for whoever requested it.';

CREATE OR REPLACE FUNCTION cancel_task(task bigint) RETURNS boolean
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  named task := _task_of_caller(task);
BEGIN
  IF named.state NOT IN ('queued', 'running') THEN RETURN false; END IF;
  UPDATE task t
  SET state = 'cancelled',
      reason = coalesce(_send_load_back(named), (SELECT format('%s stays on board', o.name) FROM object o
                                                 WHERE o.id = t.object_id AND o.robot_id = t.robot_id))
  WHERE t.id = named.id;
  RETURN true;
END $$;
COMMENT ON FUNCTION cancel_task IS
  'Cancels a task at any stage; false if it had already ended. An object that has been picked stays on board, and a '
  'delivery''s load is taken back by a new task. A requester may cancel only its own.';

GRANT EXECUTE ON FUNCTION request_fetch, request_goto, request_patrol, cancel_task TO errand_requester;

CREATE OR REPLACE FUNCTION prune_tasks(ended_before timestamptz) RETURNS bigint
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  WITH pruned AS (DELETE FROM task WHERE ended_at < ended_before RETURNING id) SELECT count(*) FROM pruned
$$;
COMMENT ON FUNCTION prune_tasks IS 'Deletes the tasks that ended before a time, with their history and paths, and counts them.';
