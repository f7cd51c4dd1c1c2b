-- What a robot writes about its task. Each call carries the fencing token and is harmless to repeat, so a
-- client that lost the reply simply calls again.

CREATE OR REPLACE FUNCTION _held_task(robot text, task_id bigint, its_token bigint, also_if text[] DEFAULT '{}')
RETURNS task
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := _callers_robot(robot);
  held task;
BEGIN
  SELECT * INTO held FROM task WHERE id = task_id AND robot_id = me AND token = its_token FOR NO KEY UPDATE;
  IF held.state = ANY (also_if)
     OR held.state = 'running' AND EXISTS (SELECT FROM _live_sessions WHERE robot_id = me) THEN
    RETURN held;
  END IF;
  RAISE SQLSTATE 'ER001' USING
    MESSAGE = format('robot "%s" does not hold task %s with token %s', robot, task_id, its_token),
    HINT = 'The task has ended, or the lease ran out. Claim a task again.';
END $$;
COMMENT ON FUNCTION _held_task IS 'Locks a task for the robot that holds it, and refuses any other write.';

CREATE OR REPLACE FUNCTION _is_at(robot_id bigint, place_id bigint, location geometry) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  -- Metres beyond its reach, for the error of a pose and of stopping.
  tolerance CONSTANT float8 := 0.4;
  pose record;
  holder place := (SELECT p FROM place p WHERE p.id = place_id);
  has_spot boolean := location IS NOT NULL;
BEGIN
  IF _mode_of(robot_id) = 'sketch' THEN
    RETURN EXISTS (SELECT FROM sketch_robot o, _landmark_for(o.robot_id, place_id) goal
                   WHERE o.robot_id = _is_at.robot_id AND o.landmark = coalesce(goal.landmark, o.landmark));
  END IF;
  SELECT p.floor_id, p.location, r.radius + r.reach + tolerance + coalesce(g.resolution, 0) AS near INTO pose
  FROM robot_pose p JOIN robot r ON r.id = p.robot_id LEFT JOIN grid g ON g.floor_id = p.floor_id WHERE p.robot_id = _is_at.robot_id;
  IF pose.floor_id IS DISTINCT FROM _floor_of(place_id) THEN RETURN false; END IF;
  IF ST_DWithin(pose.location, location, pose.near) THEN RETURN true; END IF;
  -- What lies in a drawer is reached from beside the desk.
  WHILE holder.kind = 'furniture' OR holder.kind = 'waypoint' AND holder.footprint IS NULL LOOP
    IF ST_DWithin(pose.location, _to_floor(holder.id, holder.footprint), pose.near) THEN RETURN true; END IF;
    has_spot := has_spot OR holder.footprint IS NOT NULL;
    SELECT * INTO holder FROM place WHERE id = holder.parent_id;
  END LOOP;
  RETURN NOT has_spot AND coalesce(holder.kind = 'floor' OR ST_DWithin(pose.location, holder.footprint, pose.near),
                                   _room_at(pose.floor_id, pose.location) = holder.id, true);
END $$;
COMMENT ON FUNCTION _is_at IS 'Whether a robot''s reported pose is within reach of a place, or of a location in it.';

CREATE OR REPLACE FUNCTION _require_presence(held task, place_id bigint, location geometry) RETURNS void
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  IF place_id IS NOT NULL AND NOT _is_at(held.robot_id, place_id, location) THEN
    RAISE SQLSTATE 'ER003' USING
      MESSAGE = format('%s is not at %s, by the pose that it has reported', (SELECT name FROM robot WHERE id = held.robot_id),
                       (SELECT name FROM place WHERE id = place_id)),
      HINT = 'Report the pose with heartbeat first.';
  END IF;
END $$;
COMMENT ON FUNCTION _require_presence IS 'Refuses an outcome that the robot''s pose does not bear out.';

CREATE OR REPLACE FUNCTION record_event(robot text, task bigint, token bigint, event text, detail text DEFAULT NULL,
                                        progress bigint DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  held task;
BEGIN
  IF num_nulls(robot, task, token, event) > 0 THEN RETURN; END IF;
  held := _held_task(robot, task, token);
  IF event IN ('requested', 'claimed', 'requeued', 'picked', 'dropped', 'loaded', 'received', 'done', 'failed', 'cancelled') THEN
    RAISE invalid_parameter_value USING MESSAGE = format('only the database records the event "%s"', event);
  END IF;
  IF progress <= held.progress THEN RETURN; END IF;
  UPDATE task t SET progress = record_event.progress WHERE t.id = held.id AND record_event.progress IS NOT NULL;
  INSERT INTO task_event (task_id, event, robot, detail) VALUES (held.id, left(event, 100), robot, left(detail, 2000));
END $$;
COMMENT ON FUNCTION record_event IS
  'For a robot''s client: adds a line to its task''s history, and notes how far a patrol has come.';

CREATE OR REPLACE FUNCTION record_plan(robot text, task bigint, token bigint, floor_id bigint, path geometry) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _held_task(robot, task, token);
  INSERT INTO task_path (task_id, kind, floor_id, geom) VALUES (task, 'planned', floor_id, path);
END $$;
COMMENT ON FUNCTION record_plan IS 'For a robot''s client: stores a path that it means to drive.';

CREATE OR REPLACE FUNCTION begin_pick(robot text, task bigint, token bigint) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  held task := _held_task(robot, task, token);
BEGIN
  IF held.kind <> 'fetch' THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('task %s is not a fetch', task);
  END IF;
  PERFORM _require_presence(held, o.place_id, _to_floor(o.place_id, o.location)) FROM object o WHERE o.id = held.object_id;
  UPDATE task SET stage = 'picking', waiting_since = clock_timestamp() WHERE id = held.id AND stage = 'start';
END $$;
COMMENT ON FUNCTION begin_pick IS
  'For a robot''s client, before the gripper moves: ties the task to this robot, since the object may be on board from now on.';

CREATE OR REPLACE FUNCTION record_pick(robot text, task bigint, token bigint, picked boolean DEFAULT true) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  -- Of the latest pick in the time that the next is expected to take.
  newest_share CONSTANT float8 := 0.3;
  -- A cancellation does not undo what the gripper has done.
  held task := _held_task(robot, task, token, '{cancelled}');
BEGIN
  IF held.stage = 'start' AND picked THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = 'begin_pick must come before record_pick';
  END IF;
  IF held.kind <> 'fetch' OR held.stage <> 'picking' THEN RETURN; END IF;
  PERFORM _require_presence(held, o.place_id, _to_floor(o.place_id, o.location)) FROM object o WHERE o.id = held.object_id AND picked;
  UPDATE task SET stage = CASE WHEN picked THEN 'carrying' ELSE 'start' END WHERE id = held.id;
  IF NOT picked THEN RETURN; END IF;
  -- Others lock the session before the task, so this must not wait for it.
  UPDATE robot_session s SET handling_seconds = coalesce(s.handling_seconds + newest_share * (took - s.handling_seconds), took)
  FROM date_part('epoch', clock_timestamp() - held.waiting_since) took
  WHERE s.robot_id = (SELECT robot_id FROM robot_session WHERE robot_id = held.robot_id FOR NO KEY UPDATE SKIP LOCKED) AND took >= 0;
  INSERT INTO task_event (task_id, event, robot, detail)
  SELECT held.id, 'picked', robot, p.name FROM object o LEFT JOIN place p ON p.id = o.place_id WHERE o.id = held.object_id;
  UPDATE object SET robot_id = held.robot_id, place_id = NULL, location = NULL, missing = false WHERE id = held.object_id;
END $$;
COMMENT ON FUNCTION record_pick IS 'For a robot''s client: the object is on board, or (picked => false) the pick did not happen.';

CREATE OR REPLACE FUNCTION record_drop(robot text, task bigint, token bigint, location geometry DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  held task;
BEGIN
  IF num_nulls(robot, task, token) > 0 THEN RETURN; END IF;
  held := _held_task(robot, task, token, '{done,cancelled}');
  IF held.stage <> 'carrying' THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('task %s has picked nothing', task);
  END IF;
  IF EXISTS (SELECT FROM task_event WHERE task_id = held.id AND event = 'dropped') THEN RETURN; END IF;
  PERFORM _require_presence(held, held.place_id, NULL);
  UPDATE object o
  SET robot_id = NULL, place_id = held.place_id, missing = false,
      location = _to_place(held.place_id, record_drop.location)
  WHERE o.id = held.object_id AND o.robot_id = held.robot_id;
  IF NOT FOUND THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('%s is no longer on board %s', held.object, robot);
  END IF;
  INSERT INTO task_event (task_id, event, robot, detail) SELECT held.id, 'dropped', robot, name FROM place WHERE id = held.place_id;
  UPDATE task SET state = CASE state WHEN 'running' THEN 'done' ELSE state END, reason = NULL WHERE id = held.id;
END $$;
COMMENT ON FUNCTION record_drop IS
  'For a robot''s client: the object lies at its destination (location is in floor coordinates), and the task is done.';

CREATE OR REPLACE FUNCTION finish_task(robot text, task bigint, token bigint, failure text DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  outcome text := CASE WHEN failure IS NULL THEN 'done' ELSE 'failed' END;
  held task;
  ending text;
BEGIN
  IF num_nulls(robot, task, token) > 0 THEN RETURN; END IF;
  held := _held_task(robot, task, token, ARRAY[outcome]);
  IF held.state = outcome THEN RETURN; END IF;
  IF outcome = 'done' THEN
    SELECT ends_with INTO ending FROM _task_kinds WHERE kind = held.kind;
    IF ending <> 'finish_task' THEN
      RAISE object_not_in_prerequisite_state USING MESSAGE = format('a %s is done only through %s', held.kind, ending);
    END IF;
    PERFORM _require_presence(held, coalesce((held.details #>> '{places,-1}')::bigint, held.place_id), _location_in(held.details))
    WHERE ending IS NOT NULL;
  ELSIF held.kind = 'delivery' AND held.stage IN ('carrying', 'awaiting unload') THEN
    failure := concat_ws('; ', failure, _send_load_back(held));
  END IF;
  UPDATE task SET state = outcome, reason = left(failure, 10000) WHERE id = held.id;
END $$;
COMMENT ON FUNCTION finish_task IS 'For a robot''s client: ends its task as done, which its last reported pose must bear out, or as failed with the reason given.';

CREATE OR REPLACE FUNCTION hand_over_task(robot text, task bigint, token bigint, why text DEFAULT NULL) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  held task;
  mine quote;
BEGIN
  IF num_nulls(robot, task, token) > 0 THEN RETURN NULL; END IF;
  held := _held_task(robot, task, token);
  IF why IS NOT NULL THEN
    PERFORM _requeue(held.id, left(why, 2000));
    RETURN true;
  END IF;
  mine := _quote(held, held.robot_id, array_remove(ARRAY[held.object_id], NULL));
  IF mine.cost IS NOT NULL THEN RETURN false; END IF;
  IF NOT mine.passing AND (
       held.stage <> 'start' OR held.requested_robot_id IS NOT NULL
       OR NOT EXISTS (SELECT FROM robot r, _quote(held, r.id, held.candidates) q WHERE q.cost IS NOT NULL OR q.passing)) THEN
    RETURN false;
  END IF;
  PERFORM _requeue(held.id, mine.reason);
  RETURN true;
END $$;
COMMENT ON FUNCTION hand_over_task IS
  'For a robot''s client: if the robot has lost its way to a task that another robot, or another object of that name, '
  'could still serve, or that only waits for a door or lift, gives the task back to the queue and returns true. With why, '
  'the robot''s own trouble, it always does.';

GRANT EXECUTE ON FUNCTION claim_task, record_event, record_plan, begin_pick, record_pick, record_drop, finish_task,
  hand_over_task TO errand_robot;
