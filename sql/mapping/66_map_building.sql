CREATE OR REPLACE FUNCTION build_map(
  floor text, reference text, trust_poses boolean DEFAULT false, resolution float8 DEFAULT 0.05,
  update boolean DEFAULT false, force boolean DEFAULT false)
RETURNS TABLE (scans integer, robots integer, loops integer, rejected integer)
AS 'MODULE_PATHNAME', 'errand_build_map' LANGUAGE c STRICT ROWS 1;
COMMENT ON FUNCTION build_map IS 'Corrects the poses of a floor''s scans, calibrates their robots, and replaces the floor''s grid. The frame is that of the last build, or else of the reference robot''s start. With trust_poses it only draws. With update it draws only the new runs, onto the grid that is there. A map that contradicts itself replaces a grid only with force. Returns the numbers of scans, robots, loops closed and matches rejected. It writes and locks nothing until the end.';

CREATE OR REPLACE FUNCTION scan_map(floor text, corrected boolean DEFAULT true, resolution float8 DEFAULT 0.05)
RETURNS TABLE (cells bytea, width integer, height integer, resolution float8, origin_x float8, origin_y float8, yaw float8,
               occupied bytea, empty bytea)
AS 'MODULE_PATHNAME', 'errand_scan_map' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION scan_map IS 'The global map, from the poses of the last build or else, without corrected, from odometry. cells holds the probability of being occupied in per cent, or 255 where nothing was seen; occupied and empty hold the two certainties behind it.';

CREATE OR REPLACE FUNCTION local_map(floor text, robot text, seq integer, resolution float8 DEFAULT 0.05)
RETURNS TABLE (cells bytea, width integer, height integer, resolution float8, origin_x float8, origin_y float8, yaw float8,
               occupied bytea, empty bytea)
AS 'MODULE_PATHNAME', 'errand_local_map' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION local_map IS 'The map of one scan in the frame of its robot, with the columns of scan_map. seq is as in scan_poses.';

CREATE OR REPLACE FUNCTION _correct_robot_pose(
  robot bigint, level bigint, believed_x float8, believed_y float8, x float8, y float8, heading float8)
RETURNS void LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  UPDATE robot_pose SET location = ST_MakePoint(x, y), yaw = heading
  WHERE robot_id = robot AND floor_id = level AND ST_DWithin(location, ST_MakePoint(believed_x, believed_y), 0.05)
$$;
COMMENT ON FUNCTION _correct_robot_pose IS 'For build_map: moves a robot to its corrected pose, if it is still recorded where it believed it was.';
