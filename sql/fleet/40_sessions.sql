-- A robot's client holds one lease. Its task and its reservations last as long as that does.

-- Time for which the server was down does not count against a lease.
CREATE OR REPLACE FUNCTION _is_live(closed boolean, seen_at timestamptz, lease interval) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN NOT closed AND statement_timestamp() < greatest(seen_at, pg_postmaster_start_time()) + lease;
COMMENT ON FUNCTION _is_live IS 'Whether a lease still holds.';

CREATE OR REPLACE VIEW _live_sessions AS
SELECT * FROM robot_session WHERE _is_live(closed, seen_at, lease);
COMMENT ON VIEW _live_sessions IS 'The sessions whose lease still holds.';

CREATE OR REPLACE VIEW _unserved AS
SELECT id, lift_id, link_id,
       CASE WHEN _is_live(seen_at IS NULL, seen_at, lease) THEN 'is out of service: ' || out_of_service
            ELSE 'does not answer' END AS why
FROM device WHERE out_of_service IS NOT NULL OR NOT _is_live(seen_at IS NULL, seen_at, lease);
COMMENT ON VIEW _unserved IS 'The doors and lifts that robots cannot use now, for want of a working controller.';

CREATE OR REPLACE FUNCTION _world_revision() RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_world_revision' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _world_revision IS 'A number that changes whenever a place, link, bar, zone or grid does, or a device''s service.';

CREATE OR REPLACE FUNCTION _has_only_tags(robot_id bigint) RETURNS boolean
AS 'MODULE_PATHNAME', 'errand_has_only_tags' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _has_only_tags IS 'Whether a robot has tags under it and no grid to go by.';

-- What every task calls is in PL/pgSQL, which keeps its plans. A function in SQL is planned for each call.
CREATE OR REPLACE FUNCTION _mode_of(robot_id bigint) RETURNS text
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
  RETURN CASE WHEN EXISTS (SELECT FROM sketch_robot o WHERE o.robot_id = _mode_of.robot_id) THEN 'sketch'
              WHEN EXISTS (SELECT FROM _live_sessions s WHERE s.robot_id = _mode_of.robot_id AND s.mode = 'tags')
                   OR _has_only_tags(robot_id) THEN 'tags'
              ELSE 'map' END;
END $$;
COMMENT ON FUNCTION _mode_of IS 'How a robot finds its way: by the map, by tags or by a sketch.';

CREATE OR REPLACE FUNCTION _pace(seconds float8, metres float8) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN (seconds + 0.15) / (metres + 0.1);
COMMENT ON FUNCTION _pace IS 'Seconds a metre, from what a robot has driven lately. Until it has, 1.5.';

CREATE OR REPLACE FUNCTION _wake(robot_id bigint) RETURNS void
LANGUAGE sql RETURN pg_notify('errand_robot_' || robot_id::text, '');
COMMENT ON FUNCTION _wake IS 'Ends the wait of a robot''s client.';

CREATE OR REPLACE FUNCTION _publish(change jsonb) RETURNS void
LANGUAGE sql RETURN pg_notify('errand_events', change::text);
COMMENT ON FUNCTION _publish IS 'Tells other systems of a change.';

CREATE OR REPLACE FUNCTION _requeue(task_id bigint, why text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
  UPDATE task
  SET state = 'queued', reason = why,
      stage = CASE WHEN robot_id IS NULL THEN 'start' WHEN stage = 'awaiting load' THEN 'picking'
                   WHEN stage = 'awaiting unload' THEN 'carrying' ELSE stage END,
      robot_id = CASE WHEN stage <> 'start' THEN robot_id END,
      object_id = CASE WHEN stage <> 'start' AND robot_id IS NOT NULL THEN object_id END
  WHERE id = task_id AND state = 'running'
$$;
COMMENT ON FUNCTION _requeue IS 'Gives a running task back to the queue. Once its load may be on board it stays with its robot.';

CREATE OR REPLACE FUNCTION _give_up_everything(me bigint, why text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
  SELECT _requeue(id, why) FROM task WHERE robot_id = me AND state = 'running';
  DELETE FROM reservation WHERE robot_id = me;
  DELETE FROM device_request WHERE robot_id = me;
  UPDATE robot_session SET lift_id = NULL, awaited_lift_id = NULL WHERE robot_id = me AND num_nonnulls(lift_id, awaited_lift_id) > 0;
$$;
COMMENT ON FUNCTION _give_up_everything IS 'Takes a robot''s task, reservations, doors and lift from it.';

-- Without this the kernel keeps the connection of a robot that has driven out of radio range for two hours, and a
-- login with a connection limit cannot come back.
CREATE OR REPLACE FUNCTION _watch_connection(lease interval) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  silence CONSTANT float8 := least(greatest(0.7 * extract(epoch FROM lease), 3), 600);
BEGIN
  IF inet_client_addr() IS NOT NULL AND current_setting('tcp_user_timeout') <> round(1000 * silence)::text THEN
    PERFORM set_config('tcp_user_timeout', round(1000 * silence)::text, false),
      set_config('tcp_keepalives_idle', ceil(silence / 4)::text, false),
      set_config('tcp_keepalives_interval', ceil(silence / 12)::text, false);
  END IF;
END $$;
COMMENT ON FUNCTION _watch_connection IS 'Has the server end this connection within the lease if its other end vanishes.';

CREATE OR REPLACE FUNCTION _locked_session(robot text, session bigint) RETURNS robot_session
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := _callers_robot(robot);
  mine robot_session;
BEGIN
  SELECT * INTO mine FROM robot_session s WHERE s.robot_id = me AND s.number = session AND NOT s.closed FOR NO KEY UPDATE;
  IF NOT FOUND THEN
    RAISE object_not_in_prerequisite_state USING
      MESSAGE = format('session %s of robot "%s" is over', session, robot),
      HINT = 'Another client may have started under the same name.';
  END IF;
  IF NOT _is_live(mine.closed, mine.seen_at, mine.lease) THEN
    PERFORM _give_up_everything(me, format('the lease of %s ran out', robot));
  END IF;
  PERFORM _watch_connection(mine.lease);
  RETURN mine;
END $$;
COMMENT ON FUNCTION _locked_session IS
  'A session as it is, for a caller that goes on to renew it. One that had run out loses its task and reservations.';

CREATE OR REPLACE FUNCTION _live_robot(robot text, session bigint) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_live_robot' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION _live_robot IS 'The id of a robot whose lease holds. Any other is refused.';

CREATE OR REPLACE FUNCTION open_session(robot text, lease_seconds float8 DEFAULT 30, mode text DEFAULT 'map',
                                        kinds text[] DEFAULT '{fetch,goto,patrol}') RETURNS bigint
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := _callers_robot(robot);
  session bigint;
BEGIN
  IF NOT lease_seconds BETWEEN 0.1 AND 86400 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a lease must last from 0.1 seconds to a day';
  END IF;
  INSERT INTO robot_session AS old (robot_id, mode, kinds, lease)
  VALUES (me, mode, kinds, make_interval(secs => lease_seconds))
  ON CONFLICT (robot_id) DO UPDATE
  SET number = old.number + 1, mode = excluded.mode, kinds = excluded.kinds, lease = excluded.lease,
      opened_at = DEFAULT, seen_at = DEFAULT, closed = DEFAULT, fault = NULL, precedence = DEFAULT,
      unavailable = NULL, battery = NULL, sample_battery = NULL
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
  me bigint := _callers_robot(robot);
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
AS 'MODULE_PATHNAME', 'errand_store_pose' LANGUAGE c STRICT SET search_path FROM CURRENT;
COMMENT ON FUNCTION _store_pose IS 'Writes a row of robot_pose.';

CREATE OR REPLACE FUNCTION report_pose(robot text, floor text, location geometry, yaw float8 DEFAULT 0) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _store_pose(_callers_robot(robot), _floor_id(floor), location, yaw);
END $$;
COMMENT ON FUNCTION report_pose IS 'Records where a robot is.';

GRANT EXECUTE ON FUNCTION open_session, close_session, report_pose TO errand_robot;
