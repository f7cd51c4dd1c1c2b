-- Asking for tasks, cancelling them and following them.

CREATE OR REPLACE FUNCTION _add_task(kind text, object text, place_id bigint, robot text, priority integer DEFAULT 0,
                                     key text DEFAULT NULL, details jsonb DEFAULT '{}') RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  robot_asked bigint := _robot_id(robot);
  stored task;
BEGIN
  -- The lock is a write, so a repeated request too waits for the synchronous standby, which may lack the first.
  SELECT * INTO stored FROM task t WHERE t.key = _add_task.key FOR KEY SHARE;
  IF NOT FOUND THEN
    INSERT INTO task (kind, object, candidates, place_id, requested_robot_id, priority, key, details)
    VALUES (kind, object, coalesce(_object_ids(object), '{}'), place_id, robot_asked, coalesce(priority, 0), key,
            coalesce(details, '{}'))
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
                                         priority integer DEFAULT 0, key text DEFAULT NULL) RETURNS bigint
LANGUAGE sql SET search_path FROM CURRENT AS $$
  SELECT _add_task('fetch', object, _place_id(deliver_to), robot, priority, key)
  WHERE object IS NOT NULL AND deliver_to IS NOT NULL
$$;
COMMENT ON FUNCTION request_fetch IS
  'Asks for an object, by name or tag, to be brought to a place, and returns the task''s id. Higher priorities go first. '
  'A request repeated with the same key returns the first one''s id.';

CREATE OR REPLACE FUNCTION request_goto(place text, robot text DEFAULT NULL, priority integer DEFAULT 0,
                                        key text DEFAULT NULL, location geometry DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  details jsonb := '{}'::jsonb;
BEGIN
  IF place IS NULL THEN RETURN NULL; END IF;
  IF location IS NOT NULL THEN
    IF GeometryType(location) <> 'POINT' OR NOT _is_floor_geometry(location) THEN
      RAISE invalid_parameter_value USING MESSAGE = 'location must be a finite point with SRID 0';
    END IF;
    details := jsonb_build_object('location', ARRAY[ST_X(location), ST_Y(location)]);
  END IF;
  RETURN _add_task('goto', NULL, _place_id(place), robot, priority, key, details);
END $$;
COMMENT ON FUNCTION request_goto IS
  'Sends a robot to a place, or to a location in it (in floor coordinates), and returns the task''s id.';

CREATE OR REPLACE FUNCTION request_patrol(places text[], rounds integer DEFAULT 1, robot text DEFAULT NULL,
                                          priority integer DEFAULT 0, key text DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF places IS NULL OR rounds IS NULL THEN RETURN NULL; END IF;
  IF cardinality(places) NOT BETWEEN 1 AND 1000 OR EXISTS (SELECT FROM unnest(places) p WHERE p IS NULL) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a patrol needs from 1 to 1000 places, none of them NULL';
  END IF;
  IF rounds < 1 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a patrol needs at least one round';
  END IF;
  RETURN _add_task('patrol', NULL, NULL, robot, priority, key, jsonb_build_object(
    'rounds', rounds,
    'places', ARRAY(SELECT _place_id(p.name) FROM unnest(places) WITH ORDINALITY p (name, seq) ORDER BY p.seq)));
END $$;
COMMENT ON FUNCTION request_patrol IS 'Has a robot visit places in turn, rounds times over, and returns the task''s id.';

CREATE OR REPLACE FUNCTION cancel_task(task bigint) RETURNS boolean
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
BEGIN
  UPDATE task t
  SET state = 'cancelled',
      reason = (SELECT format('%s stays on board', o.name) FROM object o
                WHERE o.id = t.object_id AND o.robot_id = t.robot_id)
  WHERE t.id = cancel_task.task AND t.state IN ('queued', 'running');
  IF FOUND THEN RETURN true; END IF;
  PERFORM FROM task t WHERE t.id = cancel_task.task FOR KEY SHARE;  -- as in _add_task
  IF NOT FOUND THEN
    RAISE undefined_object USING MESSAGE = format('there is no task %s', task), HINT = 'See errand.task_status.';
  END IF;
  RETURN false;
END $$;
COMMENT ON FUNCTION cancel_task IS
  'Cancels a task at any stage; false if it had already ended. An object that has been picked stays on board.';

CREATE OR REPLACE FUNCTION prune_tasks(ended_before timestamptz) RETURNS bigint
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  WITH pruned AS (DELETE FROM task WHERE ended_at < ended_before RETURNING id) SELECT count(*) FROM pruned
$$;
COMMENT ON FUNCTION prune_tasks IS 'Deletes the tasks that ended before a time, with their history and paths, and counts them.';

CREATE OR REPLACE FUNCTION _join_driven_path(ended bigint) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
  WITH piece AS (DELETE FROM task_path WHERE task_id = ended AND kind = 'driven' RETURNING *)
  INSERT INTO task_path (task_id, kind, floor_id, geom)
  SELECT ended, 'driven', floor_id, (ST_Dump(ST_LineMerge(ST_Collect(geom ORDER BY id)))).geom FROM piece GROUP BY floor_id
$$;
COMMENT ON FUNCTION _join_driven_path IS 'Joins the pieces that heartbeats stored, which take several times the room of one line.';

-- In a trigger, so that a plain UPDATE keeps the same rules and leaves the same history.
CREATE OR REPLACE FUNCTION _on_task_state() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  its_robot bigint := coalesce(NEW.robot_id, OLD.robot_id);
BEGIN
  IF OLD.state NOT IN ('queued', 'running') THEN
    RAISE object_not_in_prerequisite_state USING
      MESSAGE = format('task %s has already ended as %s', OLD.id, OLD.state), HINT = 'Request a new task.';
  END IF;
  IF NEW.state NOT IN ('queued', 'running') THEN
    NEW.ended_at := clock_timestamp();
    PERFORM _join_driven_path(NEW.id);
  END IF;
  INSERT INTO task_event (task_id, event, robot, detail)
  VALUES (NEW.id, CASE NEW.state WHEN 'running' THEN 'claimed' WHEN 'queued' THEN 'requeued' ELSE NEW.state END,
          (SELECT name FROM robot WHERE id = its_robot), NEW.reason);
  DELETE FROM task_refusal WHERE task_id = NEW.id;
  IF NEW.state = 'queued' THEN
    NOTIFY errand_tasks;
  ELSIF NEW.state IN ('running', 'cancelled') AND its_robot IS NOT NULL THEN
    PERFORM _wake(its_robot);
  END IF;
  RETURN NEW;
END $$;
COMMENT ON FUNCTION _on_task_state IS 'Lets a task end only once, and records each change of state.';

CREATE OR REPLACE TRIGGER on_state BEFORE UPDATE OF state ON task
FOR EACH ROW WHEN (OLD.state <> NEW.state) EXECUTE FUNCTION _on_task_state();

CREATE OR REPLACE FUNCTION _announce_tasks() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  NOTIFY errand_tasks;
  RETURN NULL;
END $$;
COMMENT ON FUNCTION _announce_tasks IS 'Tells idle robots that there is a new task.';

CREATE OR REPLACE TRIGGER announce AFTER INSERT ON task FOR EACH STATEMENT EXECUTE FUNCTION _announce_tasks();

CREATE OR REPLACE VIEW task_status AS
SELECT t.id,
       CASE WHEN lapsed THEN 'queued' ELSE t.state END AS state,
       r.name AS robot,
       coalesce(o.name, t.object) AS object,
       CASE WHEN lapsed THEN format('the lease of %s ran out', r.name) ELSE t.reason END AS reason,
       t.kind, p.name AS place, t.stage, t.priority, t.key, t.requested_at, t.ended_at
FROM task t
-- The row itself goes back to the queue when the next robot asks for work.
CROSS JOIN LATERAL (SELECT t.state = 'running' AND NOT EXISTS (SELECT FROM _live_sessions s WHERE s.robot_id = t.robot_id))
  lease (lapsed)
LEFT JOIN robot r ON r.id = coalesce(t.robot_id, t.requested_robot_id)
LEFT JOIN object o ON o.id = t.object_id
LEFT JOIN place p ON p.id = t.place_id;
COMMENT ON VIEW task_status IS 'Each task: queued, running, done, failed or cancelled, with the reason where there is one.';

CREATE OR REPLACE VIEW task_history AS
SELECT task, at, event, robot, detail
FROM (SELECT id, requested_at, 'requested', NULL, kind, 0 FROM task
      UNION ALL
      SELECT task_id, at, event, robot, detail, id FROM task_event) events (task, at, event, robot, detail, seq)
ORDER BY task, seq;
COMMENT ON VIEW task_history IS 'What happened to each task, in order.';

CREATE OR REPLACE VIEW task_paths AS
SELECT task_id AS task, kind, floor_id,
       ST_Multi(ST_LineMerge(ST_Collect(geom ORDER BY id)))::geometry(MultiLineString, 0) AS geom
FROM task_path GROUP BY task_id, kind, floor_id;
COMMENT ON VIEW task_paths IS 'The planned and the driven path of each task on each floor. A new plan adds to the planned one.';
