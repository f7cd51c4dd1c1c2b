-- Doors and lifts that have a controller of their own. Robots post requests, and the controller takes them.

CREATE OR REPLACE FUNCTION add_device(name text, link bigint DEFAULT NULL, lift text DEFAULT NULL, login text DEFAULT NULL)
RETURNS bigint LANGUAGE sql SET search_path FROM CURRENT AS $$
  SELECT _check_name('name', name), _check_argument(name IS NULL OR num_nonnulls(link, lift) = 1, 'give either a link or a lift');
  INSERT INTO device (name, link_id, lift_id, login) SELECT name, _link_id(link), _place_id(lift, '{lift}'), login
  WHERE name IS NOT NULL RETURNING id
$$;
COMMENT ON FUNCTION add_device IS 'Says that a door or a lift has a controller, and returns the device''s id. Robots use it only while that answers.';

CREATE OR REPLACE FUNCTION control_device(device text, controller text, is_open boolean, floor text DEFAULT NULL,
  out_of_service text DEFAULT NULL, lease_seconds float8 DEFAULT 10, OUT wanted_open boolean, OUT wanted_floor text)
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  its device;
  at_floor bigint;
  first device_request;
BEGIN
  IF num_nulls(device, controller, is_open, lease_seconds) > 0 THEN RETURN; END IF;
  SELECT * INTO its FROM device d WHERE d.name = control_device.device FOR NO KEY UPDATE;
  IF NOT (pg_has_role(_caller(), 'errand_operator', 'USAGE') OR coalesce(its.login, its.name, '') = _caller()) THEN
    RAISE insufficient_privilege USING MESSAGE = format('role "%s" may not control device "%s"', _caller(), device),
      HINT = 'Log in as the role that errand.device.login names for this device.';
  ELSIF NOT FOUND THEN
    RAISE undefined_object USING MESSAGE = format('device "%s" does not exist', device), HINT = 'See errand.add_device.';
  -- A standby takes over early, so that robots never find the device silent.
  ELSIF its.controller <> controller AND _is_live(its.seen_at IS NULL, its.seen_at, its.lease / 2) THEN
    RAISE SQLSTATE 'ER001' USING MESSAGE = format('device "%s" has another controller', device), HINT = 'Try again once that has been silent for half its lease.';
  END IF;
  PERFORM _check_argument(lease_seconds BETWEEN 0.1 AND 86400, 'a lease must last from 0.1 seconds to a day'),
    _check_name('controller', controller);
  -- The names of floors need be unique only among those that the lift serves.
  SELECT f.id INTO at_floor FROM link l JOIN place f ON f.id = _floor_of(CASE its.lift_id WHEN l.a_id THEN l.b_id ELSE l.a_id END)
  WHERE its.lift_id IN (l.a_id, l.b_id) AND f.name = control_device.floor;
  UPDATE device d
  SET controller = control_device.controller, lease = make_interval(secs => lease_seconds), seen_at = clock_timestamp(),
      is_open = control_device.is_open, floor_id = at_floor, out_of_service = left(control_device.out_of_service, 1000)
  WHERE d.id = its.id;
  PERFORM _watch_connection(make_interval(secs => lease_seconds));
  PERFORM _publish(jsonb_build_object('device', device, 'out_of_service', left(out_of_service, 1000)))
  WHERE its.out_of_service IS DISTINCT FROM left(out_of_service, 1000);

  SELECT r.* INTO first FROM device_request r JOIN _live_sessions s USING (robot_id)
  WHERE r.device_id = its.id AND out_of_service IS NULL ORDER BY r.posted_at LIMIT 1;
  -- A door that was open before its controller knew of the request may be about to close.
  UPDATE device_request r
  SET state = CASE WHEN r.floor_id IS DISTINCT FROM first.floor_id THEN 'posted'
                   WHEN r.state <> 'posted' AND its.controller = controller AND is_open
                        AND (its.lift_id IS NULL OR r.floor_id = at_floor) THEN 'served' ELSE 'taken' END
  WHERE r.device_id = its.id;
  wanted_open := first.device_id IS NOT NULL;
  SELECT name INTO wanted_floor FROM place WHERE id = first.floor_id AND its.lift_id IS NOT NULL;
END $$;
COMMENT ON FUNCTION control_device IS
  'For a controller, about twice a second: renews its lease, says whether the door stands open (a lift''s on which floor), and '
  'learns what robots want. controller is any text that tells this process from another.';

CREATE OR REPLACE FUNCTION use_device(robot text, session bigint, device_id bigint, floor_id bigint) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint;
BEGIN
  IF num_nulls(robot, session, device_id) > 0 THEN RETURN NULL; END IF;
  me := _live_robot(robot, session);
  DELETE FROM device_request r
  WHERE r.device_id = use_device.device_id AND r.robot_id = me AND r.floor_id IS DISTINCT FROM use_device.floor_id;
  INSERT INTO device_request (device_id, robot_id, floor_id)
  SELECT d.id, me, use_device.floor_id FROM device d WHERE d.id = use_device.device_id AND use_device.floor_id IS NOT NULL
  ON CONFLICT DO NOTHING;
  RETURN EXISTS (SELECT FROM device_request r WHERE r.device_id = use_device.device_id AND r.robot_id = me AND r.state = 'served'
                   AND NOT EXISTS (SELECT FROM _unserved u WHERE u.id = r.device_id));
END $$;
COMMENT ON FUNCTION use_device IS
  'For a robot''s client: asks for a door, or a lift, to stand open on a floor, and returns whether it does. A floor of NULL lets it go.';

CREATE OR REPLACE VIEW device_status AS
SELECT d.name AS device, CASE WHEN d.lift_id IS NULL THEN 'door' ELSE 'lift' END AS kind,
       CASE WHEN NOT _is_live(d.seen_at IS NULL, d.seen_at, d.lease) THEN 'silent' WHEN d.out_of_service IS NOT NULL THEN 'out of service'
            WHEN d.is_open THEN 'open' ELSE 'closed' END AS state,
       f.name AS floor, d.out_of_service AS reason,
       ARRAY(SELECT r.name FROM device_request q JOIN _live_sessions USING (robot_id) JOIN robot r ON r.id = q.robot_id
             WHERE q.device_id = d.id ORDER BY q.posted_at) AS robots, d.seen_at
FROM device d LEFT JOIN place f ON f.id = d.floor_id;
COMMENT ON VIEW device_status IS 'Each door and lift with a controller: open, closed, out of service or silent, and the robots that want it.';

GRANT EXECUTE ON FUNCTION control_device TO errand_device;
GRANT EXECUTE ON FUNCTION use_device TO errand_robot;
