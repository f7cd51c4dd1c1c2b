CREATE OR REPLACE FUNCTION start_scan_run(robot text, floor text, start geometry, yaw float8 DEFAULT 0, key text DEFAULT NULL)
RETURNS bigint LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
#variable_conflict use_column
DECLARE
  run bigint;
BEGIN
  IF num_nulls(robot, floor, start, yaw) > 0 THEN
    RETURN NULL;
  END IF;
  IF GeometryType(ST_Force2D(start)) <> 'POINT' OR ST_IsEmpty(start) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'start must be a point';
  END IF;
  INSERT INTO errand.scan_run AS known (floor_id, robot_id, start_x, start_y, start_yaw, key)
  VALUES (_floor_id(floor), _callers_robot(robot), ST_X(start), ST_Y(start), yaw, start_scan_run.key)
  ON CONFLICT (robot_id, key) DO UPDATE SET key = known.key
  RETURNING id INTO run;
  RETURN run;
END
$$;
COMMENT ON FUNCTION start_scan_run IS 'Begins a drive whose first scan is taken at this pose, and returns its id for add_scan. If the pose is not known, give that scan''s odometry. With a key that the robot has used before, returns that run.';

CREATE OR REPLACE FUNCTION add_scan(
  run bigint, x float8, y float8, yaw float8, ranges real[], first_angle float8, angle_step float8, max_range float8,
  cone float8 DEFAULT 0, mount_x float8 DEFAULT 0, mount_y float8 DEFAULT 0, mount_yaw float8 DEFAULT 0,
  seq integer DEFAULT NULL)
RETURNS integer LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  added errand.scan := (run, seq, x, y, yaw, array_replace(ranges, NULL, 'NaN'), first_angle, angle_step, max_range,
                        coalesce(cone, 0), coalesce(mount_x, 0), coalesce(mount_y, 0), coalesce(mount_yaw, 0));
BEGIN
  IF num_nulls(run, x, y, yaw, ranges, first_angle, angle_step, max_range) > 0 THEN
    RETURN NULL;
  END IF;
  -- The lock makes two callers take turns in numbering. A build does not wait for it, nor it for a build.
  PERFORM _callers_robot(robot.name) FROM errand.scan_run r JOIN errand.robot ON robot.id = r.robot_id
  WHERE r.id = run FOR NO KEY UPDATE OF r;
  IF NOT FOUND THEN
    RAISE undefined_object USING MESSAGE = format('there is no scan run %s', run), HINT = 'Begin one with errand.start_scan_run.';
  END IF;
  added.seq := coalesce(seq, (SELECT max(s.seq) + 1 FROM errand.scan s WHERE s.run_id = run), 1);
  INSERT INTO errand.scan SELECT (added).* ON CONFLICT DO NOTHING;
  IF NOT FOUND AND NOT EXISTS (SELECT FROM errand.scan s WHERE (s.run_id, s.seq) = (run, added.seq) AND s = added) THEN
    RAISE unique_violation USING MESSAGE = format('run %s already has another scan %s', run, added.seq);
  END IF;
  RETURN added.seq;
END
$$;
COMMENT ON FUNCTION add_scan IS 'Stores a scan with the robot''s own odometry, and returns its number in the run. Beam i, from 0, points at first_angle + i * angle_step. cone is the width of a sonar beam, and 0 for a laser. Giving seq makes a repeated call harmless.';

GRANT EXECUTE ON FUNCTION start_scan_run, add_scan TO errand_robot;

CREATE OR REPLACE FUNCTION _forget_placed_scans() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  DELETE FROM placed_scan WHERE run_id = NEW.id;
  RETURN NULL;
END
$$;
COMMENT ON FUNCTION _forget_placed_scans IS 'A build keeps to the poses that the last one found, so a run that is given another start must lose them.';
CREATE OR REPLACE TRIGGER on_new_start AFTER UPDATE ON scan_run FOR EACH ROW
WHEN ((OLD.floor_id, OLD.start_x, OLD.start_y, OLD.start_yaw) <> (NEW.floor_id, NEW.start_x, NEW.start_y, NEW.start_yaw))
EXECUTE FUNCTION _forget_placed_scans();

CREATE OR REPLACE VIEW scan_poses AS
SELECT f.name AS floor, robot.name AS robot, numbered.place_in_log AS seq, p.x, p.y, p.yaw, numbered.run_id AS run
FROM (
  SELECT r.floor_id, r.robot_id, s.run_id, s.seq,
         row_number() OVER (PARTITION BY r.floor_id, r.robot_id ORDER BY s.run_id, s.seq)::integer AS place_in_log
  FROM scan s JOIN scan_run r ON r.id = s.run_id
) numbered
JOIN placed_scan p USING (run_id, seq)
JOIN place f ON f.id = numbered.floor_id
JOIN robot ON robot.id = numbered.robot_id
ORDER BY f.name, robot.name, numbered.place_in_log;
COMMENT ON VIEW scan_poses IS 'The corrected pose of each scan that the last build_map used. seq counts a robot''s scans on the floor from 1, in the order of the log.';
