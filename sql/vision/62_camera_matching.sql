CREATE OR REPLACE FUNCTION match_frames(
  descriptors bytea[], route text DEFAULT NULL, near float8 DEFAULT NULL, reach float8 DEFAULT 1, spacing float8 DEFAULT NULL)
RETURNS TABLE (route text, "position" float8, confidence float8)
AS 'MODULE_PATHNAME', 'errand_match_frames' LANGUAGE c STABLE PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION match_frames IS
  'Where a window of frames, oldest first, ends: on any route, on one, or within reach of a position on one. '
  'spacing is the metres between them, if not as taught. route and position are NULL below a confidence of 0.5.';

CREATE OR REPLACE FUNCTION route_pose(route text, "position" float8, descriptor bytea DEFAULT NULL)
RETURNS TABLE (floor text, x float8, y float8, yaw float8, sideways float8, turn float8, fit float8, floor_id bigint)
AS 'MODULE_PATHNAME', 'errand_route_pose' LANGUAGE c STABLE PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION route_pose IS
  'The pose of the taught frame nearest to a position. Given the descriptor of a frame seen there, the pose of its '
  'camera: so far to the left of the taught one, and turned so far to the left.';

CREATE OR REPLACE FUNCTION route_near(floor_id bigint, location geometry, yaw float8, within float8)
RETURNS TABLE (route text, "position" float8)
LANGUAGE sql STABLE STRICT PARALLEL SAFE ROWS 1 SET search_path FROM CURRENT AS $$
  SELECT r.name, f.position FROM route_frame f JOIN camera_route r ON r.id = f.route_id
  WHERE r.floor_id = $1 AND f.location IS NOT NULL AND ST_DWithin(f.location, $2, $4) AND cos(f.yaw - $3) > cos(0.5)
  ORDER BY ST_Distance(f.location, $2), r.id, f.position LIMIT 1
$$;
COMMENT ON FUNCTION route_near IS
  'The nearest taught frame within so many metres that faces the same way, to half a radian: where to ask match_frames.';

CREATE OR REPLACE FUNCTION match_projections(
  projections real[], route text DEFAULT NULL, inset float8 DEFAULT NULL, floor_line boolean DEFAULT true)
RETURNS TABLE (route text, "position" float8, confidence float8, error float8)
AS 'MODULE_PATHNAME', 'errand_match_projections' LANGUAGE c STABLE PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION match_projections IS
  'The least windowed error of the projection method, over all routes, one, or those with this inset. '
  'projections has four values for each frame of the window, oldest first.';

CREATE OR REPLACE FUNCTION projection_errors(projections real[], route text, floor_line boolean DEFAULT true)
RETURNS TABLE ("position" float8, error float8)
AS 'MODULE_PATHNAME', 'errand_projection_errors' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION projection_errors IS 'The windowed error at each position of a route where the window fits.';

CREATE OR REPLACE FUNCTION match_surfaces(projections real[], route text)
RETURNS TABLE ("position" float8, left_position float8, right_position float8, sideways float8, error float8)
AS 'MODULE_PATHNAME', 'errand_match_surfaces' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION match_surfaces IS
  'Where the ceiling, the left wall and the right wall each fit a route best, and from that, how many metres to the '
  'left of the taught line the robot drives.';

CREATE OR REPLACE FUNCTION route_image(route text) RETURNS TABLE (pixels bytea, width integer, height integer)
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE ROWS 1 SET search_path FROM CURRENT AS $$
DECLARE
  drawn bigint := _route_id(route);
BEGIN
  RETURN QUERY SELECT string_agg(borders, '' ORDER BY position), max(octet_length(borders)), count(*)::integer
  FROM route_frame WHERE route_id = drawn AND borders IS NOT NULL HAVING count(*) > 0;
END
$$;
COMMENT ON FUNCTION route_image IS 'The unrolled route in grey pixels: a row for each frame, the first at the top.';

CREATE OR REPLACE FUNCTION error_image(projections real[], route text, window_frames integer)
RETURNS TABLE (pixels bytea, width integer, height integer)
AS 'MODULE_PATHNAME', 'errand_error_image' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION error_image IS
  'The windowed errors of a whole drive in grey pixels: a row for each of its frames, a column for each of the route''s, '
  'and darker where they fit better.';
