-- What a robot's battery allows, and where an idle robot goes. All levels are shares of a full charge.

-- Least squares of charge = a * metres + b * seconds, drawn a little towards 2 km and 14 hours on a charge.
CREATE OR REPLACE VIEW _battery_rates AS
SELECT r.id AS robot_id, greatest((mc * ss - sc * ms) / (mm * ss - ms * ms), 0) AS per_metre,
       greatest((sc * mm - mc * ms) / (mm * ss - ms * ms), 0) AS per_second
FROM robot r LEFT JOIN battery_use u ON u.robot_id = r.id,
LATERAL (VALUES (0.16::float8, 5e-4::float8, 400::float8, 2e-5::float8)) prior (metre_weight, per_metre, second_weight, per_second),
LATERAL (SELECT coalesce(u.metres_metres, 0) + metre_weight, coalesce(u.metres_seconds, 0), coalesce(u.seconds_seconds, 0) + second_weight,
                coalesce(u.metres_charge, 0) + metre_weight * prior.per_metre,
                coalesce(u.seconds_charge, 0) + second_weight * prior.per_second) sums (mm, ms, ss, mc, sc);
COMMENT ON VIEW _battery_rates IS 'What each robot uses for each metre driven and each second passed.';

CREATE OR REPLACE FUNCTION _learn_battery_use(me bigint, metres float8, seconds float8, charge float8) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  -- A sample is a hundredth of a charge, so about the last charge counts.
  kept CONSTANT float8 := 0.99;
BEGIN
  INSERT INTO battery_use AS old VALUES (me, metres * metres, metres * seconds, seconds * seconds, metres * charge, seconds * charge)
  ON CONFLICT (robot_id) DO UPDATE
  SET metres_metres = kept * old.metres_metres + excluded.metres_metres, metres_seconds = kept * old.metres_seconds + excluded.metres_seconds,
      seconds_seconds = kept * old.seconds_seconds + excluded.seconds_seconds, metres_charge = kept * old.metres_charge + excluded.metres_charge,
      seconds_charge = kept * old.seconds_charge + excluded.seconds_charge;
END $$;
COMMENT ON FUNCTION _learn_battery_use IS 'Takes in what a stretch of driving and standing has used.';

CREATE OR REPLACE FUNCTION _charge_for(session robot_session, metres float8) RETURNS float8
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
  RETURN (SELECT metres * (per_metre + per_second * _pace(session.paced_seconds, session.paced_metres))
          FROM _battery_rates WHERE robot_id = session.robot_id);
END $$;
COMMENT ON FUNCTION _charge_for IS 'What a robot is expected to use over that distance.';

CREATE OR REPLACE VIEW _spots AS
SELECT s.*, p.name, _floor_of(p.id) AS floor_id, ST_Centroid(p.footprint)::geometry(Point) AS location,
       s.fault IS NULL OR s.fault_at < statement_timestamp() - interval '1 hour' AS is_sound
FROM spot s JOIN place p ON p.id = s.place_id;
COMMENT ON VIEW _spots IS 'Chargers and parking spots, with where they are and whether they are worth a try.';

CREATE OR REPLACE FUNCTION _crow_metres(a_floor bigint, a geometry, b_floor bigint, b geometry) RETURNS float8
AS 'MODULE_PATHNAME', 'errand_crow_metres' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION _crow_metres IS 'A first guess at a distance: the straight line, and more for a change of floor.';

CREATE OR REPLACE FUNCTION _nearest_spot(robot_id bigint, start _position, spots bigint[], OUT place_id bigint, OUT metres float8)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  FOR place_id IN SELECT s.place_id FROM _spots s WHERE s.place_id = ANY (spots)
                  ORDER BY _crow_metres(s.floor_id, s.location, start.floor_id, start.location), s.place_id LIMIT 8 LOOP
    metres := (_travel(robot_id, _mode_of(robot_id), start, place_id, NULL, false)).cost;
    IF metres IS NOT NULL THEN RETURN; END IF;
  END LOOP;
  place_id := NULL;
END $$;
COMMENT ON FUNCTION _nearest_spot IS 'The nearest of these spots that a robot can get to.';

CREATE OR REPLACE FUNCTION claim_spot(robot text, session bigint, fault text DEFAULT NULL)
RETURNS TABLE (kind text, place_id bigint, name text, location geometry, yaw float8)
LANGUAGE plpgsql SECURITY DEFINER ROWS 1 SET search_path FROM CURRENT AS $$
#variable_conflict use_column
DECLARE
  must_charge_below CONSTANT float8 := 0.3;
  recovered_at CONSTANT float8 := 0.6;
  tops_up_below CONSTANT float8 := 0.85;
  -- A robot gives its charger up to one that has this much less, unless it is about to run low itself.
  yields_to CONSTANT float8 := 0.2;
  yields_above CONSTANT float8 := 0.35;
  mine robot_session;
  held spot;
  chosen bigint;
  needy boolean;
BEGIN
  IF robot IS NULL OR session IS NULL THEN RETURN; END IF;
  mine := _locked_session(robot, session);
  IF _why_stopped(mine.robot_id) IS NOT NULL THEN
    RETURN QUERY SELECT 'stop', NULL::bigint, _why_stopped(mine.robot_id), NULL::geometry, NULL::float8;
    RETURN;
  END IF;
  IF NOT EXISTS (SELECT FROM spot) OR _mode_of(mine.robot_id) = 'sketch' THEN RETURN; END IF;
  PERFORM pg_advisory_xact_lock('spot'::regclass::oid::integer, 0);
  IF claim_spot.fault IS NOT NULL THEN
    UPDATE spot SET fault = left(claim_spot.fault, 1000), fault_at = clock_timestamp(), robot_id = NULL
    WHERE robot_id = mine.robot_id RETURNING * INTO held;
    PERFORM _publish(jsonb_build_object('spot', p.name, 'fault', held.fault)) FROM place p WHERE p.id = held.place_id;
  END IF;
  SELECT * INTO held FROM spot WHERE robot_id = mine.robot_id;

  needy := coalesce(mine.battery < CASE WHEN mine.recharging THEN recovered_at ELSE must_charge_below END, false)
           OR EXISTS (SELECT FROM task_refusal r WHERE r.robot_id = mine.robot_id AND r.battery > mine.battery);
  IF held.kind IS DISTINCT FROM 'charger' AND (needy OR mine.battery < tops_up_below) THEN
    SELECT s.place_id INTO chosen FROM _nearest_spot(mine.robot_id, _position_of(mine.robot_id), ARRAY(
      SELECT s.place_id FROM _spots s LEFT JOIN _live_sessions other ON other.robot_id = s.robot_id
      WHERE s.kind = 'charger' AND s.is_sound
        AND (other.robot_id IS NULL OR other.battery > greatest(mine.battery + yields_to, yields_above))
      ORDER BY rank() OVER (ORDER BY other.robot_id IS NOT NULL) FETCH FIRST ROW WITH TIES)) s;
  END IF;
  IF chosen IS NULL AND held.place_id IS NULL THEN
    SELECT s.place_id INTO chosen FROM _nearest_spot(mine.robot_id, _position_of(mine.robot_id), ARRAY(
      SELECT s.place_id FROM _spots s
      WHERE s.kind = 'parking' AND s.is_sound AND NOT EXISTS (SELECT FROM _live_sessions l WHERE l.robot_id = s.robot_id))) s;
  END IF;
  IF chosen IS NOT NULL THEN
    UPDATE spot SET robot_id = NULL WHERE robot_id = mine.robot_id;
    PERFORM _wake(robot_id) FROM spot WHERE place_id = chosen AND robot_id IS NOT NULL;
    UPDATE spot SET robot_id = mine.robot_id, fault = NULL, fault_at = NULL WHERE place_id = chosen;
  END IF;
  -- Where there is no charger to wait for, it works for as long as it has the charge.
  needy := needy AND EXISTS (SELECT FROM _spots WHERE kind = 'charger' AND is_sound);
  UPDATE robot_session SET recharging = needy WHERE robot_id = mine.robot_id AND recharging <> needy;
  RETURN QUERY SELECT s.kind, s.place_id, s.name, s.location, s.yaw FROM _spots s WHERE s.robot_id = mine.robot_id;
END $$;
COMMENT ON FUNCTION claim_spot IS
  'For an idle robot''s client: the charger or parking spot that is now its own, if any. The kind ''stop'' says that it is '
  'paused, and name why. fault reports that the spot it had is of no use.';

GRANT EXECUTE ON FUNCTION claim_spot TO errand_robot;
