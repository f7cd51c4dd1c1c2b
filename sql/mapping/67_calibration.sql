CREATE OR REPLACE VIEW robot_calibration AS
SELECT DISTINCT ON (robot.name)
  robot.name AS robot,
  CASE WHEN c.robot_id = c.reference_id THEN 1 ELSE c.alpha / base.alpha END AS alpha,
  CASE WHEN c.robot_id = c.reference_id THEN 1 ELSE c.beta / base.beta END AS beta,
  c.curvature,
  reference.name AS reference, f.name AS floor,
  c.alpha AS own_alpha, c.beta AS own_beta, c.alpha_error, c.beta_error, c.curvature_error, c.note
FROM odometry_calibration c
JOIN robot ON robot.id = c.robot_id
JOIN place f ON f.id = c.floor_id
LEFT JOIN robot reference ON reference.id = c.reference_id
LEFT JOIN odometry_calibration base ON (base.robot_id, base.floor_id) = (c.reference_id, c.floor_id)
ORDER BY robot.name, num_nulls(c.alpha, c.beta, c.curvature), c.estimated_at DESC;
COMMENT ON VIEW robot_calibration IS 'Each robot''s fullest, then newest, calibration. alpha and beta are true over reported distance and turn, relative to the reference robot; own_alpha and own_beta are the same in true metres and radians. curvature is in radians a metre, to the left. What could not be estimated is NULL, and note says why.';

CREATE OR REPLACE FUNCTION true_motion(robot text, turn float8, distance float8, final_turn float8 DEFAULT 0)
RETURNS TABLE (x float8, y float8, yaw float8)
AS 'MODULE_PATHNAME', 'errand_true_motion' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION true_motion IS 'Where a robot really gets to, seen from where it stands, when it is told to turn, drive and turn again.';

CREATE OR REPLACE FUNCTION motion_command(robot text, x float8, y float8, yaw float8)
RETURNS TABLE (turn float8, distance float8, final_turn float8)
AS 'MODULE_PATHNAME', 'errand_motion_command' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION motion_command IS 'What to tell a robot so that it really gets to this pose, seen from where it stands. The inverse of true_motion.';

CREATE OR REPLACE FUNCTION odometry_to_map(robot text, x float8, y float8, yaw float8)
RETURNS TABLE (floor text, x float8, y float8, yaw float8)
AS 'MODULE_PATHNAME', 'errand_odometry_to_map' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION odometry_to_map IS 'The pose on the shared map for an odometry pose that a robot reaches in one move from its newest scan.';

CREATE OR REPLACE FUNCTION map_to_odometry(robot text, x float8, y float8, yaw float8)
RETURNS TABLE (x float8, y float8, yaw float8)
AS 'MODULE_PATHNAME', 'errand_map_to_odometry' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION map_to_odometry IS 'The odometry pose that a robot must drive to, from its newest scan, to be at this pose of the shared map. The inverse of odometry_to_map.';
