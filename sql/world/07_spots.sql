CREATE OR REPLACE FUNCTION _add_spot(kind text, name text, floor text, location geometry, yaw float8) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  waypoint bigint;
BEGIN
  IF num_nulls(name, floor, location) > 0 THEN RETURN NULL; END IF;
  PERFORM _check_location(location);
  waypoint := add_place(name, 'waypoint', _place_path(_floor_id(floor)), location);
  INSERT INTO spot (place_id, kind, yaw) VALUES (waypoint, kind, yaw);
  RETURN waypoint;
END $$;
COMMENT ON FUNCTION _add_spot IS 'Adds a waypoint for one robot.';

CREATE OR REPLACE FUNCTION add_charger(name text, floor text, location geometry, yaw float8 DEFAULT NULL) RETURNS bigint
LANGUAGE sql SET search_path FROM CURRENT AS $$ SELECT _add_spot('charger', name, floor, location, yaw) $$;
COMMENT ON FUNCTION add_charger IS 'Adds a spot where one robot charges, and returns the id of its place.';

CREATE OR REPLACE FUNCTION add_parking(name text, floor text, location geometry, yaw float8 DEFAULT NULL) RETURNS bigint
LANGUAGE sql SET search_path FROM CURRENT AS $$ SELECT _add_spot('parking', name, floor, location, yaw) $$;
COMMENT ON FUNCTION add_parking IS 'Adds a spot where one idle robot waits, and returns the id of its place.';
