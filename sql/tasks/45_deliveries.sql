-- Deliveries, which people load and unload.

CREATE OR REPLACE FUNCTION request_delivery(pickup text, dropoff text, what text, robot text DEFAULT NULL, priority integer DEFAULT 0,
  key text DEFAULT NULL, due timestamptz DEFAULT NULL, not_before timestamptz DEFAULT NULL, recipient text DEFAULT NULL,
  wait interval DEFAULT '10 minutes') RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  IF num_nulls(pickup, dropoff, what) > 0 THEN RETURN NULL; END IF;
  PERFORM _check_argument(length(what) <= 1000 AND btrim(what) <> '', 'what must have 1 to 1000 characters'),
    _check_argument(wait > '0' AND wait <= '1 day', 'wait must be above 0 and at most a day'),
    _check_argument(recipient IS NULL OR EXISTS (SELECT FROM pg_roles WHERE rolname = recipient),
                    format('recipient "%s" is not a role', left(recipient, 200)), 'Name the login, or a group, that may confirm the unloading.');
  RETURN _add_task('delivery', NULL, _place_id(dropoff), robot, priority, key, due, not_before, jsonb_strip_nulls(jsonb_build_object(
    'pickup', _place_id(pickup), 'what', what, 'recipient', recipient, 'wait', extract(epoch FROM coalesce(wait, '10 minutes'))::float8)));
END $$;
COMMENT ON FUNCTION request_delivery IS
  'Asks for something to be carried that people load and unload, and returns the task''s id. The robot waits that long at each end '
  'for confirm_task, which the role recipient may call too at the dropoff. A load that nobody takes is brought back.';

CREATE OR REPLACE FUNCTION _send_load_back(ending task) RETURNS text
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  pickup CONSTANT bigint := (SELECT id FROM place WHERE id = (ending.details ->> 'pickup')::bigint);
  back bigint;
BEGIN
  IF ending.kind <> 'delivery' OR ending.stage NOT IN ('carrying', 'awaiting unload') OR ending.robot_id IS NULL THEN RETURN NULL; END IF;
  IF pickup IS NULL OR ending.details ? 'returns' THEN RETURN format('%s stays on board', ending.details ->> 'what'); END IF;
  INSERT INTO task (kind, stage, progress, place_id, robot_id, priority, requester, details, reason)
  VALUES ('delivery', 'carrying', 1, pickup, ending.robot_id, ending.priority, ending.requester,
          ending.details - 'recipient' || jsonb_build_object('returns', ending.id), format('the load of task %s goes back', ending.id))
  RETURNING id INTO back;
  RETURN format('task %s takes %s back', back, ending.details ->> 'what');
END $$;
COMMENT ON FUNCTION _send_load_back IS 'For a delivery that ends with its load on board: queues the way back, and says what becomes of the load.';

CREATE OR REPLACE FUNCTION _confirm(waiting task, actor text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  carrier CONSTANT robot := (SELECT r FROM robot r WHERE r.id = waiting.robot_id);
  loading CONSTANT boolean := waiting.stage <> 'awaiting unload';
  came_back CONSTANT boolean := _is_returning(waiting) AND NOT waiting.details ? 'returns';
  here CONSTANT text := (SELECT name FROM place WHERE id = CASE WHEN loading OR _is_returning(waiting)
                                                                THEN (waiting.details ->> 'pickup')::bigint ELSE waiting.place_id END);
BEGIN
  INSERT INTO task_event (task_id, event, robot, detail, actor)
  VALUES (waiting.id, CASE WHEN loading THEN 'loaded' ELSE 'received' END, carrier.name, here, actor);
  -- A robot with room for more chooses anew at each stop.
  UPDATE task
  SET stage = 'carrying',
      state = CASE WHEN NOT loading THEN CASE WHEN came_back THEN 'failed' ELSE 'done' END WHEN carrier.compartments > 1 THEN 'queued' ELSE state END,
      reason = CASE WHEN came_back THEN format('nobody took %s, and it was brought back to %s', details ->> 'what', here) END
  WHERE id = waiting.id;
  PERFORM _wake(carrier.id);
END $$;
COMMENT ON FUNCTION _confirm IS 'Records that a delivery has been loaded or received.';

CREATE OR REPLACE FUNCTION confirm_task(task bigint) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  named task := _task_of_caller(task, or_as_recipient => true);
BEGIN
  IF named.state <> 'running' OR named.stage NOT LIKE 'awaiting%' THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('no robot is waiting for task %s to be loaded or unloaded', task),
      HINT = 'See state and stage in errand.task_status.';
  END IF;
  PERFORM _confirm(named, _caller());
END $$;
COMMENT ON FUNCTION confirm_task IS
  'Says that a waiting robot has been loaded or unloaded. A requester may confirm only its own tasks, and the unloading of those sent to it.';

CREATE OR REPLACE FUNCTION await_person(robot text, task bigint, token bigint, stage text, pressed boolean DEFAULT false) RETURNS boolean
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  held task := _held_task(robot, task, token, '{done, failed, cancelled, queued}');
  stop CONSTANT bigint := CASE WHEN stage = 'awaiting load' OR _is_returning(held) THEN (held.details ->> 'pickup')::bigint ELSE held.place_id END;
  here CONSTANT text := (SELECT name FROM place WHERE id = stop);
BEGIN
  PERFORM _check_argument(held.kind = 'delivery', format('task %s is not a delivery', task)),
    _check_argument(stage IN ('awaiting load', 'awaiting unload'), 'stage must be ''awaiting load'' or ''awaiting unload''');
  IF held.state <> 'running' OR (stage = 'awaiting load') <> (held.stage IN ('start', 'picking', 'awaiting load')) THEN RETURN false; END IF;
  IF held.stage <> stage THEN
    IF NOT _is_at(held.robot_id, stop, NULL) THEN RETURN false; END IF;
    UPDATE task t SET stage = await_person.stage, waiting_since = clock_timestamp() WHERE t.id = held.id RETURNING * INTO held;
    INSERT INTO task_event (task_id, event, robot, detail) VALUES (held.id, stage, robot, here);
  END IF;
  IF pressed THEN
    PERFORM _confirm(held, 'the robot''s button');
  ELSIF _is_returning(held) OR clock_timestamp() < held.waiting_since + make_interval(secs => (held.details ->> 'wait')::float8) THEN
    RETURN true;
  ELSIF stage = 'awaiting load' THEN
    UPDATE task t SET state = 'failed', reason = format('nobody loaded %s at %s', t.details ->> 'what', here) WHERE t.id = held.id;
  ELSE
    INSERT INTO task_event (task_id, event, robot, detail) VALUES (held.id, 'returning', robot, format('nobody took it at %s', here));
    UPDATE task t SET stage = 'carrying', progress = 1 WHERE t.id = held.id;
  END IF;
  RETURN false;
END $$;
COMMENT ON FUNCTION await_person IS
  'For a robot''s client, at an end of a delivery and about once a second: enters that stage, passes on a press of the robot''s button, '
  'and returns whether to wait on. After false, claim_task says what comes next; a progress of 1 means back to the pickup.';

CREATE OR REPLACE FUNCTION _usual_wait() RETURNS interval
LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT coalesce(percentile_disc(0.5) WITHIN GROUP (ORDER BY ended_at - waiting_since), '1 min')
        FROM (SELECT * FROM task ORDER BY id DESC LIMIT 500) recent WHERE kind = 'delivery' AND state = 'done');
COMMENT ON FUNCTION _usual_wait IS 'How long people have lately taken to come to a robot.';

CREATE OR REPLACE FUNCTION _serve_loads(carrier bigint, revision text) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  -- A load lies on the way if it adds no more than these metres, and this share of the way to the next dropoff.
  least_detour CONSTANT float8 := 8;
  detour_share CONSTANT float8 := 0.3;
  session CONSTANT robot_session := (SELECT s FROM robot_session s WHERE s.robot_id = carrier);
  here CONSTANT _position := _position_of(carrier);
  mode CONSTANT text := _mode_of(carrier);
  next record;
  other task;
  offer quote;
  onward float8;
BEGIN
  -- Going back and forth to each dropoff bounds the whole round from above.
  SELECT l AS task, q AS offer, 2 * sum(q.cost) OVER () - q.cost AS round, count(*) OVER () AS loads,
         CASE WHEN bool_and(l.due IS NOT NULL) OVER () THEN min(l.due) OVER () END AS due
  INTO next FROM task l, _quote(l, carrier, '{}') q
  WHERE l.robot_id = carrier AND l.state = 'queued' AND l.stage <> 'start' AND _rides_along(l) AND q.cost IS NOT NULL
  ORDER BY l.priority DESC, q.cost, l.id LIMIT 1;
  IF NOT FOUND THEN RETURN NULL; END IF;

  FOR other IN
    SELECT * FROM task t
    WHERE t.state = 'queued' AND t.stage = 'start' AND t.kind = 'delivery' AND t.due IS NOT NULL AND next.due IS NOT NULL
      AND t.priority >= (next.task).priority AND (t.not_before > statement_timestamp()) IS NOT TRUE AND _may_take(t, carrier, revision)
    ORDER BY _crow_metres(here.floor_id, here.location, t.first_floor_id, t.first_location), t.id LIMIT 5
  LOOP
    offer := _quote(other, carrier, '{}');
    CONTINUE WHEN offer.cost IS NULL;
    onward := (_travel(carrier, mode, (_travel(carrier, mode, here, (other.details ->> 'pickup')::bigint, NULL, false)).arrival,
                       (next.task).place_id, NULL, false)).cost;
    CONTINUE WHEN (offer.approach + onward - (next.offer).cost <= least_detour + detour_share * (next.offer).cost) IS NOT TRUE;
    offer.cost := 2 * offer.cost + next.round;
    CONTINUE WHEN (_within_battery(offer, session)).cost IS NULL
      OR statement_timestamp() + make_interval(secs => offer.cost * _pace(session.paced_seconds, session.paced_metres))
         + 2 * (next.loads + 2) * _usual_wait() > least(next.due, other.due);
    offer.cost := (offer.cost - next.round) / 2;
    IF _give(other.id, carrier, offer) THEN RETURN carrier; END IF;
  END LOOP;
  RETURN CASE WHEN _give((next.task).id, carrier, next.offer) THEN carrier END;
END $$;
COMMENT ON FUNCTION _serve_loads IS
  'Sends a robot with loads on board to one more that lies on its way, if every due allows it, or else to the nearest dropoff.';

GRANT EXECUTE ON FUNCTION request_delivery, confirm_task TO errand_requester;
GRANT EXECUTE ON FUNCTION await_person TO errand_robot;
