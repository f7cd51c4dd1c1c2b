-- What a robot writes about its task. Each call carries the fencing token and is harmless to repeat, so a
-- client that lost the reply simply calls again.

CREATE OR REPLACE FUNCTION _held_task(robot text, task_id bigint, its_token bigint, also_if text[] DEFAULT '{}')
RETURNS task
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := _acting_robot(robot);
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

CREATE OR REPLACE FUNCTION record_event(robot text, task bigint, token bigint, event text, detail text DEFAULT NULL,
                                        progress bigint DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  held task;
BEGIN
  IF num_nulls(robot, task, token, event) > 0 THEN RETURN; END IF;
  held := _held_task(robot, task, token);
  IF event IN ('requested', 'claimed', 'requeued', 'picked', 'dropped', 'done', 'failed', 'cancelled') THEN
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
  UPDATE task SET stage = 'picking' WHERE id = held.id AND stage = 'start';
END $$;
COMMENT ON FUNCTION begin_pick IS
  'For a robot''s client, before the gripper moves: ties the task to this robot, since the object may be on board from now on.';

CREATE OR REPLACE FUNCTION record_pick(robot text, task bigint, token bigint, picked boolean DEFAULT true) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  -- A cancellation does not undo what the gripper has done.
  held task := _held_task(robot, task, token, '{cancelled}');
BEGIN
  IF held.stage = 'start' AND picked THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = 'begin_pick must come before record_pick';
  END IF;
  IF held.stage <> 'picking' THEN RETURN; END IF;
  UPDATE task SET stage = CASE WHEN picked THEN 'carrying' ELSE 'start' END WHERE id = held.id;
  IF NOT picked THEN RETURN; END IF;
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
BEGIN
  IF num_nulls(robot, task, token) > 0 THEN RETURN; END IF;
  held := _held_task(robot, task, token, ARRAY[outcome]);
  IF held.state = outcome THEN RETURN; END IF;
  IF held.kind = 'fetch' AND outcome = 'done' THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = 'a fetch is done only through record_drop';
  END IF;
  UPDATE task SET state = outcome, reason = left(failure, 10000) WHERE id = held.id;
END $$;
COMMENT ON FUNCTION finish_task IS 'For a robot''s client: ends its task as done, or as failed with the reason given.';

CREATE OR REPLACE FUNCTION hand_over_task(robot text, task bigint, token bigint) RETURNS boolean
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  held task := _held_task(robot, task, token);
  objects bigint[] := array_remove(ARRAY[held.object_id], NULL);
  mine quote;
BEGIN
  IF held.stage <> 'start' OR held.requested_robot_id IS NOT NULL THEN RETURN false; END IF;
  mine := _quote(held, held.robot_id, objects);
  IF mine.cost IS NOT NULL THEN RETURN false; END IF;
  IF (_quote(held, held.robot_id, held.candidates)).cost IS NULL
     AND NOT EXISTS (SELECT FROM robot r WHERE r.id <> held.robot_id AND (_quote(held, r.id, held.candidates)).cost >= 0) THEN
    RETURN false;
  END IF;
  PERFORM _requeue(held.id, mine.reason);
  RETURN true;
END $$;
COMMENT ON FUNCTION hand_over_task IS
  'For a robot''s client: if the robot has lost its way to a task that another robot, or another object of that name, '
  'could still serve, gives the task back to the queue and returns true.';

GRANT EXECUTE ON FUNCTION claim_task, record_event, record_plan, begin_pick, record_pick, record_drop, finish_task,
  hand_over_task TO errand_robot;
