CREATE OR REPLACE FUNCTION add_robot(
  name text, floor text, location geometry, radius float8 DEFAULT 0.2, height float8 DEFAULT 1.0,
  class text DEFAULT NULL)
RETURNS bigint LANGUAGE sql SET search_path FROM CURRENT AS $$
  SELECT _check_name('name', name), _check_location(location),
    _check_argument(radius BETWEEN 0 AND 100, 'radius must be from 0 to 100 metres'),
    _check_argument(height BETWEEN 0 AND 100, 'height must be from 0 to 100 metres');
  WITH added AS (
    INSERT INTO robot (name, radius, height, class)
    SELECT name, coalesce(radius, 0.2), coalesce(height, 1.0), class
    WHERE num_nulls(name, floor, location) = 0
    RETURNING id
  )
  INSERT INTO robot_pose (robot_id, floor_id, location)
  SELECT id, _floor_id(floor), ST_Force2D(location) FROM added
  RETURNING robot_id
$$;
COMMENT ON FUNCTION add_robot IS 'Adds a robot at a location on a floor, and returns its id.';
