-- Reservations. A robot drives only along a line that it holds, and lines held by two robots keep a gap.
-- docs/fleet.md says why this cannot deadlock.

-- Between two robots' bodies: each may stray 0.1 m from its line.
CREATE OR REPLACE FUNCTION _traffic_gap() RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN 0.2;
COMMENT ON FUNCTION _traffic_gap IS 'Metres that reservations keep between two robots.';

CREATE OR REPLACE FUNCTION _neighbours(me bigint, on_floor bigint)
RETURNS TABLE (robot_id bigint, name text, keep_off float8, held geometry, wanted geometry, precedence bigint,
               goes_first boolean, asks_for_room boolean)
LANGUAGE plpgsql STABLE ROWS 10 SET search_path FROM CURRENT AS $$
BEGIN
  RETURN QUERY
  SELECT r.id, r.name, apart, way.held::geometry, way.wanted::geometry, s.precedence, first,
         first AND coalesce(ST_DWithin(way.wanted, my_way.held, apart + 0.01), false)
  FROM robot myself
  JOIN robot_session my_session ON my_session.robot_id = myself.id
  LEFT JOIN reservation my_way ON my_way.robot_id = myself.id AND my_way.floor_id = on_floor
  JOIN reservation way ON way.floor_id = on_floor AND way.robot_id <> myself.id
  JOIN _live_sessions s ON s.robot_id = way.robot_id
  JOIN robot r ON r.id = way.robot_id,
  LATERAL (SELECT r.radius + myself.radius + _traffic_gap(),
                  (s.precedence, r.id) < (my_session.precedence, myself.id)) pair (apart, first)
  WHERE myself.id = me;
END $$;
COMMENT ON FUNCTION _neighbours IS
  'The other robots on a floor: how far to keep from their lines, who goes first, and who needs this robot to move.';

CREATE OR REPLACE FUNCTION _set_precedence(me bigint, value bigint) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  UPDATE robot_session SET precedence = value WHERE robot_id = me AND precedence <> value;
END $$;
COMMENT ON FUNCTION _set_precedence IS 'Stores a robot''s place in the order of right of way.';

CREATE OR REPLACE FUNCTION _wake_waiters(me bigint, on_floor bigint) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _wake(robot_id) FROM reservation WHERE floor_id = on_floor AND me = ANY (waits_for);
END $$;
COMMENT ON FUNCTION _wake_waiters IS 'Tells the robots that wait for this one that it has moved.';

CREATE OR REPLACE FUNCTION _keep_reserved(me bigint, on_floor bigint, location geometry, ahead geometry) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  spot CONSTANT geometry := ST_MakeLine(location, location);
  kept CONSTANT geometry := coalesce(ahead, spot);
BEGIN
  INSERT INTO reservation AS old (robot_id, floor_id, held) VALUES (me, on_floor, spot)
  ON CONFLICT (floor_id, robot_id) DO UPDATE SET held = kept WHERE NOT old.held = kept;
  IF FOUND THEN PERFORM _wake_waiters(me, on_floor); END IF;
END $$;
COMMENT ON FUNCTION _keep_reserved IS 'Shortens a reservation to what lies ahead, or to the spot where the robot stands.';

CREATE OR REPLACE FUNCTION _in_the_way_of(me bigint, on_floor bigint, leg geometry) RETURNS bigint[]
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  landing CONSTANT boolean := on_floor IS DISTINCT FROM (SELECT floor_id FROM robot_pose WHERE robot_id = me);
BEGIN
  RETURN ARRAY(
    WITH others AS MATERIALIZED (SELECT * FROM _neighbours(me, on_floor))
    SELECT o.robot_id FROM others o
    -- Robots that already stand within the gap may move as long as they come hardly any closer.
    WHERE ST_DWithin(leg, o.held, o.keep_off)
      AND (landing OR ST_Distance(leg, o.held) < ST_Distance(ST_StartPoint(leg), o.held) - 0.05)
    -- Nobody enters a way that a robot with precedence is waiting for, and who is on it must leave it.
    OR o.goes_first AND ST_DWithin(
      CASE WHEN EXISTS (SELECT FROM others WHERE asks_for_room) THEN ST_EndPoint(leg) ELSE leg END, o.wanted, o.keep_off));
END $$;
COMMENT ON FUNCTION _in_the_way_of IS 'The robots that keep a leg from being granted.';

CREATE OR REPLACE FUNCTION _shaft_of(lift_id bigint) RETURNS bigint
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT SET jit = off AS $$
  WITH RECURSIVE shaft (id, is_lift) AS (
    SELECT id, kind = 'lift' FROM place WHERE id = lift_id
    UNION
    SELECT p.id, s.is_lift
    FROM shaft s JOIN link l ON s.id IN (l.a_id, l.b_id)
    JOIN place p ON p.id = CASE s.id WHEN l.a_id THEN l.b_id ELSE l.a_id END
    WHERE CASE WHEN s.is_lift THEN p.kind = 'lift' ELSE p.kind <> 'lift' AND _floor_of(p.id) <> _floor_of(s.id) END
  )
  SELECT coalesce(min(id), lift_id) FROM shaft
$$;
COMMENT ON FUNCTION _shaft_of IS
  'One id for all the ends of a way between floors: lifts that are linked to each other, or the rooms that a ramp joins.';

CREATE OR REPLACE FUNCTION reserve_way(robot text, session bigint, floor_id bigint, leg geometry, precedence bigint,
                                       wanted geometry DEFAULT NULL, lift_id bigint DEFAULT NULL) RETURNS bigint[]
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  locks CONSTANT integer := 'reservation'::regclass::oid::integer;
  me bigint;
  rider bigint;
  blockers bigint[];
BEGIN
  IF num_nulls(robot, session, floor_id, leg, precedence) > 0 THEN RETURN NULL; END IF;
  IF GeometryType(leg) <> 'LINESTRING' OR NOT _is_floor_geometry(leg) OR NOT _is_floor_geometry(wanted) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a leg must be a finite line';
  END IF;
  -- An older snapshot would miss the reservation that was made while this call waited for the lock.
  IF current_setting('transaction_isolation') <> 'read committed' THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = 'reservations need READ COMMITTED isolation',
      HINT = 'Set default_transaction_isolation for the robots'' logins with ALTER ROLE.';
  END IF;
  me := _acting_robot(robot);
  IF NOT EXISTS (SELECT FROM _live_sessions s WHERE s.robot_id = me AND s.number = session) THEN
    RAISE SQLSTATE 'ER001' USING MESSAGE = format('the lease of robot "%s" has run out', robot);
  END IF;
  PERFORM _set_precedence(me, precedence);

  PERFORM pg_advisory_xact_lock(locks, hashint8(floor_id));
  blockers := _in_the_way_of(me, floor_id, leg);
  IF lift_id IS NOT NULL THEN
    lift_id := _shaft_of(lift_id);
    PERFORM pg_advisory_xact_lock(locks, hashint8(lift_id));
    SELECT l.robot_id INTO rider FROM _live_sessions l WHERE l.lift_id = reserve_way.lift_id AND l.robot_id <> me;
    IF FOUND THEN
      blockers := blockers || rider;
      -- Clearing the way to a lift that is taken would help nobody.
      wanted := NULL;
    END IF;
  END IF;

  IF cardinality(blockers) > 0 THEN
    -- A robot in a lift has no row yet on the floor where it must ask for room.
    IF lift_id IS NOT NULL AND rider IS NULL THEN
      INSERT INTO reservation (robot_id, floor_id, held) VALUES (me, floor_id, ST_MakeLine(ST_StartPoint(leg), ST_StartPoint(leg)))
      ON CONFLICT ON CONSTRAINT reservation_pkey DO NOTHING;
    END IF;
    UPDATE reservation r SET wanted = reserve_way.wanted, waits_for = blockers
    WHERE r.robot_id = me AND r.floor_id = reserve_way.floor_id
      AND (r.wanted, r.waits_for) IS DISTINCT FROM (reserve_way.wanted, blockers);
    IF FOUND AND wanted IS NOT NULL THEN
      PERFORM _wake(n.robot_id) FROM _neighbours(me, floor_id) n WHERE ST_DWithin(n.held, reserve_way.wanted, n.keep_off);
    END IF;
    RETURN blockers;
  END IF;

  INSERT INTO reservation (robot_id, floor_id, held) VALUES (me, floor_id, leg)
  ON CONFLICT ON CONSTRAINT reservation_pkey DO UPDATE SET held = excluded.held, wanted = NULL, waits_for = '{}';
  UPDATE robot_session s SET lift_id = reserve_way.lift_id WHERE s.robot_id = me AND reserve_way.lift_id IS NOT NULL;
  RETURN '{}'::bigint[];
END $$;
COMMENT ON FUNCTION reserve_way IS
  'For a robot''s client: reserves a whole leg, with a lift if given, or nothing. Returns the robots in the way, none if it '
  'is granted. If it is not, robots that go later are asked to clear the line wanted.';

CREATE OR REPLACE FUNCTION release_way(robot text, session bigint, keep_lift boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := _acting_robot(robot);
BEGIN
  IF NOT EXISTS (SELECT FROM robot_session WHERE robot_id = me AND number = session) THEN RETURN; END IF;
  UPDATE robot_session SET lift_id = NULL WHERE robot_id = me AND lift_id IS NOT NULL AND NOT keep_lift;
  PERFORM _wake(robot_id) FROM reservation WHERE me = ANY (waits_for);
  DELETE FROM reservation WHERE robot_id = me AND floor_id <> (SELECT p.floor_id FROM robot_pose p WHERE p.robot_id = me);
  UPDATE reservation SET wanted = NULL, waits_for = '{}' WHERE robot_id = me AND waits_for <> '{}';
END $$;
COMMENT ON FUNCTION release_way IS
  'For a robot''s client: withdraws what it was waiting for, and gives up its lift and what it holds on other floors.';

GRANT EXECUTE ON FUNCTION reserve_way, release_way TO errand_robot;
