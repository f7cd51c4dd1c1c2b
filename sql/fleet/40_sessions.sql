-- A robot's client holds one lease. Its task and its reservations last as long as that does.

-- Time for which the server was down does not count against a lease.
CREATE OR REPLACE FUNCTION _is_live(closed boolean, seen_at timestamptz, lease interval) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN NOT closed AND statement_timestamp() < greatest(seen_at, pg_postmaster_start_time()) + lease;
COMMENT ON FUNCTION _is_live IS 'Whether a lease still holds.';

CREATE OR REPLACE VIEW _live_sessions AS
SELECT * FROM robot_session WHERE _is_live(closed, seen_at, lease);
COMMENT ON VIEW _live_sessions IS 'The sessions whose lease still holds.';

CREATE OR REPLACE FUNCTION _wake(robot_id bigint) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
  SELECT pg_notify('errand_robot_' || robot_id, '')
$$;
COMMENT ON FUNCTION _wake IS 'Ends the wait of a robot''s client.';

CREATE OR REPLACE FUNCTION _requeue(task_id bigint, why text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
  UPDATE task
  SET state = 'queued', reason = why,
      stage = CASE WHEN robot_id IS NULL THEN 'start' ELSE stage END,
      robot_id = CASE WHEN stage <> 'start' THEN robot_id END,
      object_id = CASE WHEN stage <> 'start' AND robot_id IS NOT NULL THEN object_id END
  WHERE id = task_id AND state = 'running'
$$;
COMMENT ON FUNCTION _requeue IS 'Gives a running task back to the queue. Once picking has begun it stays with its robot.';

CREATE OR REPLACE FUNCTION _give_up_everything(me bigint, why text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
  SELECT _requeue(id, why) FROM task WHERE robot_id = me AND state = 'running';
  DELETE FROM reservation WHERE robot_id = me;
  UPDATE robot_session SET lift_id = NULL WHERE robot_id = me AND lift_id IS NOT NULL;
$$;
COMMENT ON FUNCTION _give_up_everything IS 'Takes a robot''s task, reservations and lift from it.';

CREATE OR REPLACE FUNCTION _renew(robot text, session bigint, OUT me bigint, OUT lapsed boolean)
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  me := _acting_robot(robot);
  SELECT NOT _is_live(s.closed, s.seen_at, s.lease) INTO lapsed
  FROM robot_session s WHERE s.robot_id = me AND s.number = session AND NOT s.closed
  FOR NO KEY UPDATE;
  IF NOT FOUND THEN
    RAISE object_not_in_prerequisite_state USING
      MESSAGE = format('session %s of robot "%s" is over', session, robot),
      HINT = 'Another client may have started under the same name.';
  END IF;
  IF lapsed THEN
    PERFORM _give_up_everything(me, format('the lease of %s ran out', robot));
  END IF;
  UPDATE robot_session SET seen_at = clock_timestamp() WHERE robot_id = me;
END $$;
COMMENT ON FUNCTION _renew IS 'Renews a lease. One that had run out starts afresh, without its task and reservations.';

CREATE OR REPLACE FUNCTION open_session(robot text, lease_seconds float8 DEFAULT 30, mode text DEFAULT 'map',
                                        kinds text[] DEFAULT '{fetch,goto,patrol}') RETURNS bigint
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := _acting_robot(robot);
  session bigint;
BEGIN
  IF NOT lease_seconds BETWEEN 0.1 AND 86400 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a lease must last from 0.1 seconds to a day';
  END IF;
  INSERT INTO robot_session AS old (robot_id, mode, kinds, lease)
  VALUES (me, mode, kinds, make_interval(secs => lease_seconds))
  ON CONFLICT (robot_id) DO UPDATE
  SET number = old.number + 1, mode = excluded.mode, kinds = excluded.kinds, lease = excluded.lease,
      opened_at = DEFAULT, seen_at = DEFAULT, closed = DEFAULT, fault = NULL, precedence = DEFAULT
  RETURNING number INTO session;
  PERFORM _give_up_everything(me, format('the client of %s was restarted', robot));
  DELETE FROM task_refusal WHERE robot_id = me;
  RETURN session;
END $$;
COMMENT ON FUNCTION open_session IS
  'For a robot''s client: starts its lease, ends any earlier session and returns the new one''s number.';

CREATE OR REPLACE FUNCTION close_session(robot text, session bigint, fault text DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := _acting_robot(robot);
BEGIN
  UPDATE robot_session s SET closed = true, fault = left(close_session.fault, 2000)
  WHERE s.robot_id = me AND s.number = session AND NOT s.closed;
  IF FOUND THEN
    PERFORM _give_up_everything(me, format('%s stopped', robot) || coalesce(': ' || left(fault, 2000), ''));
  END IF;
END $$;
COMMENT ON FUNCTION close_session IS
  'For a robot''s client: ends its lease and gives its task back to the queue, with the fault as the reason.';

CREATE OR REPLACE FUNCTION _store_pose(me bigint, on_floor bigint, at geometry, heading float8) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  INSERT INTO robot_pose (robot_id, floor_id, location, yaw, seen_at)
  VALUES (me, on_floor, at, heading, clock_timestamp())
  ON CONFLICT (robot_id) DO UPDATE
  SET floor_id = excluded.floor_id, location = excluded.location, yaw = excluded.yaw, seen_at = excluded.seen_at;
END $$;
COMMENT ON FUNCTION _store_pose IS 'Writes a row of robot_pose.';

CREATE OR REPLACE FUNCTION report_pose(robot text, floor text, location geometry, yaw float8 DEFAULT 0) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _store_pose(_acting_robot(robot), _floor_id(floor), location, yaw);
END $$;
COMMENT ON FUNCTION report_pose IS 'Records where a robot is.';

CREATE OR REPLACE FUNCTION heartbeat(
  robot text, session bigint, task bigint DEFAULT NULL, token bigint DEFAULT NULL,
  floor_id bigint DEFAULT NULL, location geometry DEFAULT NULL, yaw float8 DEFAULT 0,
  driven geometry DEFAULT NULL, held geometry DEFAULT NULL, precedence bigint DEFAULT NULL,
  OUT lost text, OUT world_revision text, OUT object_revision text, OUT in_the_way boolean)
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint;
  lapsed boolean;
  mine task;
BEGIN
  IF robot IS NULL OR session IS NULL THEN RETURN; END IF;
  SELECT r.me, r.lapsed INTO me, lapsed FROM _renew(robot, session) r;
  SELECT * INTO mine FROM task t WHERE t.id = heartbeat.task AND t.robot_id = me AND t.token = heartbeat.token;
  lost := CASE WHEN lapsed THEN 'the lease ran out'
               WHEN task IS NULL OR mine.state = 'running' THEN NULL
               WHEN mine.state = 'cancelled' THEN 'the task was cancelled'
               ELSE 'the task was taken away' END;
  world_revision := _world_revision();
  SELECT ROW(o.place_id, o.robot_id, o.location)::text INTO object_revision FROM object o WHERE o.id = mine.object_id;
  in_the_way := false;
  IF floor_id IS NULL OR location IS NULL THEN RETURN; END IF;

  PERFORM _store_pose(me, floor_id, location, yaw);
  IF mine.id IS NOT NULL AND driven IS NOT NULL THEN
    INSERT INTO task_path (task_id, kind, floor_id, geom) VALUES (mine.id, 'driven', heartbeat.floor_id, driven);
  END IF;
  PERFORM _set_precedence(me, precedence);
  PERFORM _keep_reserved(me, floor_id, location, CASE WHEN NOT lapsed THEN held END);
  IF EXISTS (SELECT FROM reservation r WHERE r.floor_id = heartbeat.floor_id AND r.wanted IS NOT NULL) THEN
    in_the_way := EXISTS (SELECT FROM _neighbours(me, floor_id) n WHERE n.asks_for_room);
  END IF;
END $$;
COMMENT ON FUNCTION heartbeat IS
  'For a robot''s client: renews its lease, records its pose and the path driven, and shortens its reservation to held. '
  'lost says why it must stop, and the revisions change when its plan may be stale.';

CREATE OR REPLACE VIEW robot_status AS
SELECT r.name AS robot,
       CASE WHEN s.fault IS NOT NULL THEN 'faulty'
            WHEN s.robot_id IS NULL OR s.closed THEN 'offline'
            WHEN NOT _is_live(s.closed, s.seen_at, s.lease) THEN 'silent'
            WHEN t.id IS NULL THEN 'idle'
            ELSE 'busy' END AS state,
       t.id AS task, f.name AS floor, p.location, p.yaw, s.seen_at,
       ARRAY(SELECT o.name FROM object o WHERE o.robot_id = r.id ORDER BY o.name) AS carrying,
       ARRAY(SELECT other.name FROM reservation w JOIN robot other ON other.id = ANY (w.waits_for)
             WHERE w.robot_id = r.id ORDER BY other.name) AS waits_for,
       s.fault
FROM robot r
LEFT JOIN robot_session s ON s.robot_id = r.id
LEFT JOIN task t ON t.robot_id = r.id AND t.state = 'running'
LEFT JOIN robot_pose p ON p.robot_id = r.id
LEFT JOIN place f ON f.id = p.floor_id;
COMMENT ON VIEW robot_status IS
  'Each robot: offline, idle, busy, silent (past its lease) or faulty; where it is, what it carries and whom it waits for.';

GRANT EXECUTE ON FUNCTION open_session, close_session, report_pose, heartbeat TO errand_robot;
