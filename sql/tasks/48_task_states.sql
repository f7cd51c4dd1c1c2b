-- What happens whenever a task changes state, and the views that follow tasks.

CREATE OR REPLACE FUNCTION _thin_paths(ended bigint) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  tolerance CONSTANT float8 := 0.1;
BEGIN
  WITH piece AS (DELETE FROM task_path WHERE task_id = ended RETURNING *)
  INSERT INTO task_path (task_id, kind, floor_id, geom)
  SELECT ended, kind, floor_id, (ST_Dump(ST_Simplify(ST_LineMerge(ST_Collect(geom ORDER BY id)), tolerance, true))).geom
  FROM piece GROUP BY kind, floor_id ORDER BY min(id);
END $$;
COMMENT ON FUNCTION _thin_paths IS 'Joins the pieces of a task''s paths into lines that are true to 10 cm, and take a tenth of the room.';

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
    PERFORM _thin_paths(NEW.id);
  ELSIF NEW.state = 'running' THEN
    NEW.started_at := coalesce(OLD.started_at, clock_timestamp());
    UPDATE spot SET robot_id = NULL WHERE robot_id = its_robot;
  END IF;
  IF NOT (_rides_along(NEW) OR NEW.state = 'running' AND _rides_along(OLD)) THEN
    INSERT INTO task_event (task_id, event, robot, detail, actor)
    VALUES (NEW.id, CASE NEW.state WHEN 'running' THEN 'claimed' WHEN 'queued' THEN 'requeued' ELSE NEW.state END,
            (SELECT name FROM robot WHERE id = its_robot), NEW.reason, CASE NEW.state WHEN 'cancelled' THEN _caller() END);
  END IF;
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

CREATE OR REPLACE FUNCTION _publish_task() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _publish(jsonb_build_object('task', NEW.id, 'state', CASE WHEN _rides_along(NEW) THEN 'running' ELSE NEW.state END,
                                      'stage', NEW.stage, 'robot', (SELECT name FROM robot WHERE id = NEW.robot_id)));
  RETURN NULL;
END $$;
COMMENT ON FUNCTION _publish_task IS 'Tells other systems of a new task, state or stage.';

CREATE OR REPLACE TRIGGER publish_request AFTER INSERT ON task
FOR EACH ROW WHEN (NEW.state = 'queued') EXECUTE FUNCTION _publish_task();
CREATE OR REPLACE TRIGGER publish_change AFTER UPDATE OF state, stage ON task
FOR EACH ROW WHEN (OLD.state <> NEW.state OR OLD.stage <> NEW.stage) EXECUTE FUNCTION _publish_task();

CREATE OR REPLACE VIEW task_status AS
SELECT t.id,
       CASE WHEN lapsed THEN 'queued' WHEN s.robot_id IS NOT NULL AND _rides_along(t) THEN 'running' ELSE t.state END AS state,
       r.name AS robot,
       coalesce(o.name, t.object, t.details ->> 'what') AS object,
       CASE WHEN lapsed THEN format('the lease of %s ran out', r.name) ELSE t.reason END AS reason,
       t.kind, p.name AS place, t.stage, t.priority, t.key, t.requested_at, t.ended_at,
       CASE WHEN t.state = 'running' OR _rides_along(t) THEN _eta(t, s) END AS eta, t.due, t.not_before, t.requester,
       (SELECT name FROM place WHERE id = (t.details ->> 'pickup')::bigint) AS pickup
FROM task t
LEFT JOIN _live_sessions s ON s.robot_id = t.robot_id
-- The row itself goes back to the queue when the next robot asks for work.
CROSS JOIN LATERAL (SELECT t.state = 'running' AND s.robot_id IS NULL) lease (lapsed)
LEFT JOIN robot r ON r.id = coalesce(t.robot_id, t.requested_robot_id)
LEFT JOIN object o ON o.id = t.object_id
LEFT JOIN place p ON p.id = t.place_id;
COMMENT ON VIEW task_status IS
  'Each task: queued, running, done, failed or cancelled, with the reason where there is one. eta is when a running task is expected to end.';

CREATE OR REPLACE VIEW task_history AS
SELECT task, at, event, robot, detail, actor
FROM (SELECT id, requested_at, 'requested', NULL, kind, requester, 0 FROM task
      UNION ALL
      SELECT task_id, at, event, robot, detail, actor, id FROM task_event) events (task, at, event, robot, detail, actor, seq)
ORDER BY task, seq;
COMMENT ON VIEW task_history IS 'What happened to each task, in order. actor is the role that asked, loaded, received or cancelled.';

CREATE OR REPLACE VIEW task_paths AS
SELECT task_id AS task, kind, floor_id,
       ST_Multi(ST_LineMerge(ST_Collect(geom ORDER BY id)))::geometry(MultiLineString, 0) AS geom
FROM task_path GROUP BY task_id, kind, floor_id;
COMMENT ON VIEW task_paths IS 'The planned and the driven path of each task on each floor. A new plan adds to the planned one.';
