SELECT _watch('route_frame', 'route_frames', 'route_id');

CREATE OR REPLACE FUNCTION _route_id(name text) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_route_id' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _route_id IS 'The camera route of that name.';

CREATE OR REPLACE FUNCTION begin_route(route text, inset float8 DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  begun bigint;
BEGIN
  IF route IS NULL THEN
    RETURN NULL;
  END IF;
  INSERT INTO camera_route (name) VALUES (route) ON CONFLICT (name) DO NOTHING;
  UPDATE camera_route r SET inset = coalesce(begin_route.inset, r.inset), floor_id = NULL, robot_id = NULL
  WHERE r.name = route RETURNING r.id INTO begun;
  DELETE FROM route_frame WHERE route_id = begun;
  RETURN begun;
END
$$;
COMMENT ON FUNCTION begin_route IS
  'Adds a camera route, or empties the one of that name and takes it off its floor, and returns its id.';

CREATE OR REPLACE FUNCTION add_route_frame(
  route text, "position" float8, descriptor bytea DEFAULT NULL, projection real[] DEFAULT NULL, borders bytea DEFAULT NULL)
RETURNS void LANGUAGE sql SET search_path FROM CURRENT AS $$
  INSERT INTO route_frame (route_id, position, descriptor, projection, borders)
  SELECT _route_id($1), $2, _taught_descriptor($3), $4, $5 WHERE $1 IS NOT NULL AND $2 IS NOT NULL
  ON CONFLICT (route_id, position) DO UPDATE
  SET descriptor = excluded.descriptor, projection = excluded.projection, borders = excluded.borders
$$;
COMMENT ON FUNCTION add_route_frame IS
  'Teaches a frame, so many metres along a route, from ready values. It refreshes a frame that is already there.';

CREATE OR REPLACE FUNCTION teach_frame(route text, "position" float8, pixels bytea, width integer, height integer)
RETURNS void LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  taught bigint := _route_id(route);
BEGIN
  PERFORM add_route_frame(route, "position", describe_frame(pixels, width, height),
                          frame_projection(pixels, width, height, inset), unroll_frame(pixels, width, height, inset))
  FROM camera_route WHERE id = taught;
END
$$;
COMMENT ON FUNCTION teach_frame IS 'As add_route_frame, for both methods, from grey pixels.';

CREATE OR REPLACE FUNCTION lay_route(route text, floor text, line geometry) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  laid bigint := _route_id(route);
  on_floor bigint := _floor_id(floor);
  taught record;
BEGIN
  IF GeometryType(line) <> 'LINESTRING' OR NOT _is_floor_geometry(line) OR ST_Length(line) < 0.01 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'the line must be a finite LINESTRING with SRID 0, at least 1 cm long';
  END IF;
  UPDATE camera_route SET floor_id = on_floor WHERE id = laid;
  SELECT min(position) AS start, max(position) - min(position) AS length INTO taught FROM route_frame WHERE route_id = laid;
  IF coalesce(taught.length, 0) = 0 THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('route "%s" has fewer than two frames', route);
  END IF;
  IF abs(ST_Length(line) / taught.length - 1) > 0.2 THEN
    RAISE WARNING 'the line is % m long, but route "%" is % m', round(ST_Length(line)::numeric, 1), route,
      round(taught.length::numeric, 1);
  END IF;
  UPDATE route_frame f SET (location, yaw) = (
    SELECT ST_Force2D(ST_LineInterpolatePoint(line, share)),
           coalesce(atan2(ST_Y(ahead) - ST_Y(behind), ST_X(ahead) - ST_X(behind)), 0)
    FROM (VALUES ((f.position - taught.start) / taught.length, 0.001 / ST_Length(line))) AS along (share, near),
      ST_LineInterpolatePoint(line, greatest(share - near, 0)) AS behind,
      ST_LineInterpolatePoint(line, least(share + near, 1)) AS ahead)
  WHERE route_id = laid;
END
$$;
COMMENT ON FUNCTION lay_route IS 'Spreads the frames of a route along a line on a floor, so that each has a pose.';

CREATE OR REPLACE FUNCTION record_route_frame(
  robot text, route text, "position" float8, floor_id bigint, location geometry, yaw float8,
  field_of_view float8, descriptor bytea, projection real[], borders bytea)
RETURNS void LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  teacher bigint := _callers_robot(robot);
  known camera_route;
BEGIN
  IF _floor_of(floor_id) IS DISTINCT FROM floor_id THEN
    RAISE invalid_parameter_value USING MESSAGE = format('place %s is not a floor', floor_id);
  END IF;
  INSERT INTO camera_route (name, robot_id) VALUES (route, teacher) ON CONFLICT (name) DO NOTHING;
  SELECT * INTO known FROM camera_route WHERE name = route FOR UPDATE;
  IF known.robot_id IS DISTINCT FROM teacher THEN
    RAISE insufficient_privilege USING MESSAGE = format('route "%s" was not taught by robot "%s"', route, robot),
      HINT = 'Choose another name, or have an operator delete it from errand.camera_route.';
  END IF;
  IF "position" = 0 THEN
    known.id := begin_route(route, 0.25);
    UPDATE camera_route SET floor_id = $4, field_of_view = $7, robot_id = teacher WHERE id = known.id;
  END IF;
  PERFORM add_route_frame(route, "position", descriptor, projection, borders);
  UPDATE route_frame f SET location = $5, yaw = $6 WHERE f.route_id = known.id AND f.position = $3;
END
$$;
COMMENT ON FUNCTION record_route_frame IS
  'How a robot teaches a route as it drives. Position 0 begins the route anew; a robot may redo only its own.';
GRANT EXECUTE ON FUNCTION record_route_frame TO errand_robot;

CREATE OR REPLACE VIEW camera_routes AS
SELECT r.name, f.frames, f.length, p.name AS floor, f.geom::geometry(LineString, 0), r.floor_id
FROM camera_route r LEFT JOIN place p ON p.id = r.floor_id,
  LATERAL (SELECT count(*) AS frames, max(position) - min(position) AS length,
                  CASE WHEN count(location) > 1 THEN ST_MakeLine(location ORDER BY position) END AS geom
           FROM route_frame WHERE route_id = r.id) f;
COMMENT ON VIEW camera_routes IS 'Each camera route with its size and, if it lies on a floor, its line.';
