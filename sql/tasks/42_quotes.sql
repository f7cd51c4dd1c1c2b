-- What a task would cost a robot: the travel cost of its mode, from stop to stop.

CREATE OR REPLACE FUNCTION _journey(robot_id bigint, by_tags boolean, start_floor bigint, start geometry, place_id bigint,
  location geometry, exact boolean, OUT cost float8, OUT floor_id bigint, OUT stand geometry, OUT reason text, OUT passing boolean)
AS 'MODULE_PATHNAME', 'errand_journey' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _journey IS 'The cost and the end of a trip by the map or by tags. If there is none: why, and whether only a device''s controller is missing.';

CREATE OR REPLACE FUNCTION _position_of(robot_id bigint) RETURNS _position
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
  RETURN (SELECT (p.floor_id, p.location, o.landmark)::_position
          FROM robot r LEFT JOIN robot_pose p ON p.robot_id = r.id LEFT JOIN sketch_robot o ON o.robot_id = r.id WHERE r.id = _position_of.robot_id);
END $$;
COMMENT ON FUNCTION _position_of IS 'Where a robot last was.';

CREATE OR REPLACE FUNCTION _travel(robot_id bigint, mode text, start _position, place_id bigint, location geometry, exact boolean,
  landmark text DEFAULT NULL) RETURNS _leg
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  trip record;
  leg _leg;
BEGIN
  leg.passing := false;
  IF mode <> 'sketch' THEN
    trip := _journey(robot_id, mode = 'tags', start.floor_id, start.location, place_id, location, exact);
    leg := (trip.cost, (trip.floor_id, trip.stand, NULL)::_position, trip.reason, trip.passing)::_leg;
  ELSIF exact AND location IS NOT NULL THEN
    leg.reason := 'a robot on a sketch has no coordinates, so it cannot go to a location';
  ELSE
    IF landmark IS NULL THEN
      SELECT l.landmark, l.reason INTO landmark, leg.reason FROM _landmark_for(robot_id, place_id) l;
    END IF;
    leg.cost := CASE WHEN leg.reason IS NULL THEN _sketch_metres(robot_id, start.landmark, landmark) END;
    leg.arrival := (NULL, NULL, landmark)::_position;
  END IF;
  RETURN leg;
END $$;
COMMENT ON FUNCTION _travel IS 'The travel cost of each mode, in metres, to a place, a location in it or a landmark; or why there is no way.';

CREATE OR REPLACE FUNCTION _price_stops(task task, robot_id bigint, mode text, load object, with_charger boolean) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  here _position := _position_of(robot_id);
  offer quote;
  stop record;
  leg _leg;
BEGIN
  offer.object_id := load.id;
  offer.reason := CASE WHEN load.robot_id <> robot_id
                       THEN format('%s is on board %s', load.name, (SELECT name FROM robot WHERE id = load.robot_id))
                       WHEN load.missing AND mode = 'sketch' THEN format('%s is missing, and a robot on a sketch cannot search', load.name) END;
  IF offer.reason IS NOT NULL THEN RETURN offer; END IF;
  offer.cost := 0;
  FOR stop IN SELECT * FROM _stops(task, load) LOOP
    leg := _travel(robot_id, mode, here, stop.place_id, stop.location, stop.exact, task.details ->> 'landmark');
    offer.cost := offer.cost + leg.cost;
    offer.reason := leg.reason;
    offer.passing := leg.passing;
    EXIT WHEN leg.cost IS NULL;
    offer.approach := coalesce(offer.approach, leg.cost);
    here := leg.arrival;
  END LOOP;
  IF with_charger AND offer.cost IS NOT NULL AND mode <> 'sketch' THEN
    offer.to_charger := (_nearest_spot(robot_id, here, ARRAY(SELECT place_id FROM _spots WHERE kind = 'charger' AND is_sound))).metres;
  END IF;
  RETURN offer;
END $$;
COMMENT ON FUNCTION _price_stops IS 'Prices a task with one choice of object. approach is the way to its first stop.';

CREATE OR REPLACE FUNCTION _price(task task, robot_id bigint, objects bigint[], with_charger boolean) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  mode CONSTANT text := _mode_of(robot_id);
  me CONSTANT robot := (SELECT r FROM robot r WHERE r.id = robot_id);
  its_sketch CONSTANT bigint := (task.details ->> 'sketch_id')::bigint;
  choice record;
  offer quote;
  best quote;
BEGIN
  IF its_sketch IS NOT NULL AND NOT EXISTS (SELECT FROM sketch_robot o WHERE o.robot_id = me.id AND o.sketch_id = its_sketch) THEN
    best.reason := coalesce((SELECT format('%s does not follow sketch "%s"', me.name, name) FROM sketch WHERE id = its_sketch),
                            'its sketch has been deleted');
  ELSIF EXISTS (SELECT FROM _task_kinds k WHERE k.kind = task.kind AND mode <> ALL (k.modes)) THEN
    best.reason := format('%s does no %s tasks', me.name, task.kind);
  ELSIF task.kind = 'search' THEN
    SELECT s.cost, s.object_id, s.reason INTO best.cost, best.object_id, best.reason FROM _price_search(robot_id, objects) s;
  ELSIF cardinality(objects) <= 1 THEN
    best := _price_stops(task, robot_id, mode, (SELECT o FROM object o WHERE o.id = objects[1]), with_charger);
  ELSE
    -- The nearest first, so that most of the others need no plan. Lanes may cost less than their length.
    FOR choice IN
      SELECT o AS load, CASE WHEN s.floor_id = p.floor_id AND me.lane_graph IS NULL AND mode = 'map'
                             THEN coalesce(ST_Distance(p.location, s.footprint) - me.radius - me.reach, 0) ELSE 0 END AS at_least
      FROM object o LEFT JOIN place_shapes s ON s.id = o.place_id LEFT JOIN robot_pose p ON p.robot_id = me.id
      WHERE o.id = ANY (objects) ORDER BY o.missing, 2, o.id
    LOOP
      EXIT WHEN best.cost IS NOT NULL AND ((choice.load).missing OR choice.at_least >= best.cost);
      offer := _price_stops(task, robot_id, mode, choice.load, with_charger);
      IF best IS NULL OR offer.cost < coalesce(best.cost, 'Infinity') THEN best := offer; END IF;
    END LOOP;
  END IF;
  RETURN best;
END $$;
COMMENT ON FUNCTION _price IS 'Prices a task with the cheapest of these objects.';

CREATE OR REPLACE FUNCTION _within_battery(offer quote, session robot_session) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  reserve CONSTANT float8 := 0.12;
  -- Many batteries never say that they are full.
  full_charge CONSTANT float8 := 0.95;
  needed CONSTANT float8 := reserve + _charge_for(session, offer.cost + coalesce(offer.to_charger, 0));
BEGIN
  IF (needed > session.battery) IS NOT TRUE THEN RETURN offer; END IF;
  -- The way there depends on where it charges.
  offer.passing := session.battery < full_charge AND needed - _charge_for(session, coalesce(offer.approach, 0)) <= full_charge;
  offer.battery := CASE WHEN offer.passing THEN least(needed, full_charge) END;
  offer.reason := format('%s would need %s%% of a charge for it, with a reserve, and has %s%%',
                         (SELECT name FROM robot WHERE id = session.robot_id), ceil(100 * needed), floor(100 * session.battery));
  offer.cost := NULL;
  RETURN offer;
END $$;
COMMENT ON FUNCTION _within_battery IS 'Withdraws an offer after which the robot could not reach a charger with a reserve.';

CREATE OR REPLACE FUNCTION _quote(task task, robot_id bigint, objects bigint[]) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  session robot_session;
  offer quote;
BEGIN
  SELECT * INTO session FROM robot_session s WHERE s.robot_id = _quote.robot_id AND NOT s.closed;
  IF task.kind <> ALL (session.kinds) THEN
    SELECT format('%s does no %s tasks', name, task.kind) INTO offer.reason FROM robot WHERE id = _quote.robot_id;
  ELSE
    offer := _price(task, robot_id, objects, session.battery IS NOT NULL);
    -- With a load on board and nowhere to charge, going on is the best that it can do.
    IF session.battery IS NOT NULL AND task.kind <> 'search' AND (task.stage = 'start' OR offer.to_charger IS NOT NULL) THEN
      offer := _within_battery(offer, session);
    END IF;
  END IF;
  IF offer.cost IS NULL THEN offer.reason := coalesce(offer.reason, 'there is no way'); END IF;
  offer.passing := coalesce(offer.passing, false);
  RETURN offer;
EXCEPTION
  WHEN transaction_rollback OR insufficient_resources OR operator_intervention OR lock_not_available THEN RAISE;
  -- One task that cannot be planned, over a damaged tile say, must not stop the fleet.
  WHEN OTHERS THEN
    offer := NULL;
    offer.reason := SQLERRM;
    offer.passing := false;
    RETURN offer;
END $$;
COMMENT ON FUNCTION _quote IS 'What a task would cost a robot, or why it cannot do it.';
