CREATE OR REPLACE FUNCTION add_object(name text, tag text, place text, location geometry DEFAULT NULL)
RETURNS bigint LANGUAGE sql SET search_path FROM CURRENT AS $$
  SELECT _check_name('name', name), _check_name('tag', tag), _check_location(location);
  INSERT INTO object (name, tag, place_id, location)
  SELECT name, tag, holder, _to_place(holder, location) FROM _place_id(place) AS holder
  WHERE name IS NOT NULL AND holder IS NOT NULL
  RETURNING id
$$;
COMMENT ON FUNCTION add_object IS 'Adds an object in a place and returns its id. Names may repeat; a tag is unique, or NULL. The location is in floor coordinates.';

CREATE OR REPLACE FUNCTION locate(object text) RETURNS TABLE (depth integer, place text, kind text)
AS 'MODULE_PATHNAME', 'errand_locate' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 5;
COMMENT ON FUNCTION locate IS 'What holds an object, given by name or tag: innermost first (depth 0), up to the root. For an object on board, the first row is the robot.';

CREATE OR REPLACE FUNCTION room_of(object text) RETURNS text
AS 'MODULE_PATHNAME', 'errand_room_of' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION room_of IS 'The name of the room or corridor that holds an object, given by name or tag.';

CREATE OR REPLACE VIEW object_locations AS
SELECT o.id, o.name, o.tag, o.place_id, p.name AS place, o.robot_id,
  coalesce(_floor_of(o.place_id), carrier.floor_id) AS floor_id,
  coalesce(_to_floor(o.place_id, coalesce(o.location, ST_PointOnSurface(p.footprint))),
           carrier.location)::geometry(Point, 0) AS location,
  o.missing
FROM object o
LEFT JOIN place p ON p.id = o.place_id
LEFT JOIN robot_pose carrier ON carrier.robot_id = o.robot_id;
COMMENT ON VIEW object_locations IS 'Every object with its floor, and its location in floor coordinates.';
