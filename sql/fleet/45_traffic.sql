-- Reservations. A robot drives only along a line that it holds, and lines held by two robots keep a gap.
-- That alone keeps robots apart. Booked ways decide who gets which line when.

CREATE OR REPLACE FUNCTION _in_the_way_of(me bigint, on_floor bigint, leg geometry) RETURNS bigint[]
AS 'MODULE_PATHNAME', 'errand_in_the_way_of' LANGUAGE c STABLE STRICT SET search_path FROM CURRENT;
COMMENT ON FUNCTION _in_the_way_of IS 'The robots that keep a leg from being granted.';

CREATE OR REPLACE FUNCTION _lock_traffic(place_id bigint) RETURNS void
AS 'MODULE_PATHNAME', 'errand_lock_traffic' LANGUAGE c STRICT;
COMMENT ON FUNCTION _lock_traffic IS 'Makes the robots of one floor, or at one lift, take turns until the transaction ends.';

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

CREATE OR REPLACE FUNCTION _shaft_of(lift_id bigint) RETURNS bigint
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT AS $$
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

CREATE OR REPLACE FUNCTION _rider_of(shaft bigint, me bigint) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _lock_traffic(shaft);
  RETURN (SELECT l.robot_id FROM _live_sessions l WHERE l.lift_id = shaft AND l.robot_id <> me LIMIT 1);
END $$;
COMMENT ON FUNCTION _rider_of IS 'Locks a lift, and returns the other robot that holds it.';

CREATE OR REPLACE FUNCTION reserve_lift(robot text, session bigint, lift_id bigint) RETURNS bigint
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := _live_robot(robot, session);
  shaft bigint := _shaft_of(lift_id);
  mine robot_session;
  ahead bigint;
BEGIN
  UPDATE robot_session s SET awaited_lift_id = shaft,
    awaited_since = CASE WHEN s.awaited_lift_id = shaft THEN s.awaited_since ELSE clock_timestamp() END
  WHERE s.robot_id = me RETURNING * INTO mine;
  ahead := coalesce(_rider_of(shaft, me), (
    SELECT l.robot_id FROM _live_sessions l
    WHERE l.awaited_lift_id = shaft AND l.awaited_since < mine.awaited_since AND mine.lift_id IS DISTINCT FROM shaft
    ORDER BY l.awaited_since LIMIT 1));
  UPDATE robot_session SET lift_id = shaft, awaited_lift_id = NULL WHERE robot_id = me AND ahead IS NULL;
  RETURN coalesce(ahead, me);
END $$;
COMMENT ON FUNCTION reserve_lift IS
  'For a robot''s client: queues for a lift, which holds one robot. Returns the robot whose turn it is; once that is this '
  'one, it holds the lift until release_way.';

CREATE OR REPLACE FUNCTION reserve_way(robot text, session bigint, floor_id bigint, leg geometry, precedence bigint,
                                       wanted geometry DEFAULT NULL, lift_id bigint DEFAULT NULL) RETURNS bigint[]
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint;
  rider bigint;
  blockers bigint[];
BEGIN
  IF num_nulls(robot, session, floor_id, leg, precedence) > 0 THEN RETURN NULL; END IF;
  IF GeometryType(leg) <> 'LINESTRING' OR NOT _is_floor_geometry(leg) OR NOT _is_floor_geometry(wanted) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a leg must be a finite line';
  END IF;
  me := _live_robot(robot, session);
  PERFORM _set_precedence(me, precedence);

  PERFORM _lock_traffic(floor_id);
  blockers := _in_the_way_of(me, floor_id, leg);
  IF lift_id IS NOT NULL THEN
    lift_id := _shaft_of(lift_id);
    rider := _rider_of(lift_id, me);
    IF rider IS NOT NULL THEN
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
      PERFORM _wake(blocker) FROM unnest(blockers) blocker;
    END IF;
    RETURN blockers;
  END IF;

  DELETE FROM way w WHERE w.robot_id = me AND w.floor_id = reserve_way.floor_id;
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
  me bigint := _callers_robot(robot);
BEGIN
  IF NOT EXISTS (SELECT FROM robot_session WHERE robot_id = me AND number = session) THEN RETURN; END IF;
  UPDATE robot_session SET lift_id = CASE WHEN keep_lift THEN lift_id END, awaited_lift_id = NULL
  WHERE robot_id = me AND (lift_id IS NOT NULL AND NOT keep_lift OR awaited_lift_id IS NOT NULL);
  PERFORM _wake(robot_id) FROM reservation WHERE me = ANY (waits_for);
  DELETE FROM reservation WHERE robot_id = me AND floor_id <> (SELECT p.floor_id FROM robot_pose p WHERE p.robot_id = me);
  UPDATE reservation SET wanted = NULL, waits_for = '{}' WHERE robot_id = me AND waits_for <> '{}';
END $$;
COMMENT ON FUNCTION release_way IS
  'For a robot''s client: withdraws what it was waiting for, and gives up its lift and what it holds on other floors.';

CREATE OR REPLACE FUNCTION _note_waiting() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  NEW.waiting_since := CASE WHEN NEW.waits_for <> '{}' THEN clock_timestamp() END;
  INSERT INTO traffic_wait AS total (floor_id, x, y, waited)
  SELECT OLD.floor_id, floor(ST_X(at)), floor(ST_Y(at)), clock_timestamp() - OLD.waiting_since
  FROM ST_StartPoint(OLD.held) at WHERE OLD.waiting_since IS NOT NULL
  ON CONFLICT (floor_id, x, y) DO UPDATE SET waited = total.waited + excluded.waited, waits = total.waits + 1;
  RETURN NEW;
END $$;
COMMENT ON FUNCTION _note_waiting IS 'Adds up how long robots stand waiting in each square metre.';

CREATE OR REPLACE TRIGGER note_waiting BEFORE UPDATE OF waits_for ON reservation
FOR EACH ROW WHEN ((OLD.waits_for = '{}') <> (NEW.waits_for = '{}')) EXECUTE FUNCTION _note_waiting();

GRANT EXECUTE ON FUNCTION reserve_lift, reserve_way, release_way TO errand_robot;
