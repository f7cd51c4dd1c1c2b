CREATE OR REPLACE FUNCTION localize_scans(
  floor text, ranges real[], first_angle float8, angle_step float8, max_range float8,
  odometry float8[] DEFAULT NULL, start float8[] DEFAULT NULL, mount float8[] DEFAULT NULL)
RETURNS TABLE (scan integer, x float8, y float8, yaw float8, confidence float8)
AS 'MODULE_PATHNAME', 'errand_localize_scans' LANGUAGE c STABLE PARALLEL SAFE ROWS 100;
COMMENT ON FUNCTION localize_scans IS 'Where on a floor''s grid each of a robot''s laser scans was taken; the pose is NULL while it is not sure. ranges and odometry have a row for each scan, and one scan needs no odometry. A row of odometry, start, and the laser''s mount on the robot are each {x, y, yaw}. scan counts from 0.';
