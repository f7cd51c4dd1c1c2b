CREATE OR REPLACE FUNCTION add_place(
  name text, kind text, parent text DEFAULT NULL, footprint geometry DEFAULT NULL,
  z_min float8 DEFAULT 0, z_max float8 DEFAULT NULL)
RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  holder bigint := _place_id(parent);
  added bigint;
BEGIN
  IF name IS NULL OR kind IS NULL THEN
    RETURN NULL;
  END IF;
  IF kind NOT IN ('site', 'building', 'floor', 'room', 'corridor', 'lift', 'waypoint', 'furniture') THEN
    RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not a kind of place', kind),
      HINT = 'The kinds are site, building, floor, room, corridor, lift, waypoint and furniture.';
  END IF;
  PERFORM _check_name('name', name),
    _check_geometry('footprint', footprint,
      CASE WHEN kind IN ('room', 'corridor') THEN '{POLYGON, MULTIPOLYGON}' ELSE '{POLYGON, MULTIPOLYGON, POINT}' END::text[]),
    _check_argument(abs(z_min) <= 1e6 AND z_max BETWEEN z_min AND 1e6, 'z_min and z_max must be finite, and in that order');
  IF NOT ST_IsValid(footprint, 0) THEN
    RAISE invalid_parameter_value USING
      MESSAGE = format('the footprint of "%s" is not valid: %s', name, ST_IsValidReason(footprint));
  END IF;
  INSERT INTO place (name, kind, parent_id, footprint, z_min, z_max)
  VALUES (name, kind, holder, coalesce(_to_place(holder, footprint), ST_Force2D(footprint)), coalesce(z_min, 0), z_max)
  RETURNING id INTO added;
  IF kind IN ('room', 'corridor') AND footprint IS NOT NULL THEN
    PERFORM _fit_floor_to_new_room(_floor_of(holder), added);
  END IF;
  RETURN added;
END
$$;
COMMENT ON FUNCTION add_place IS 'Adds a site, building, floor, room, corridor, lift, waypoint or piece of furniture, and returns its id. The footprint is in floor coordinates. Furniture is solid from z_min to z_max; a floor''s z_min is its elevation.';

CREATE OR REPLACE FUNCTION ensure_floor(name text) RETURNS bigint
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
BEGIN
  RETURN _floor_id(name);
EXCEPTION WHEN undefined_object THEN
  -- 'North/L2' is a new floor of North if there is such a building.
  BEGIN
    RETURN add_place(coalesce(substring(name FROM '^.+/([^/]+)$'), name), 'floor',
                     _place_path(_place_id(substring(name FROM '^(.+)/[^/]+$'), '{site, building}')));
  EXCEPTION WHEN undefined_object THEN
    RETURN add_place(name, 'floor');
  END;
END
$$;
COMMENT ON FUNCTION ensure_floor IS 'The id of a floor, which is added if it is missing.';

CREATE OR REPLACE FUNCTION set_closed(place text, closed boolean) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  UPDATE place SET closed = $2 WHERE id = (SELECT _place_id($1)) AND closed <> $2
$$;
COMMENT ON FUNCTION set_closed IS 'Closes or opens a place, and all that is in it, for robots.';

CREATE OR REPLACE FUNCTION move_place(place text, location geometry, yaw float8 DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  moved place;
  middle geometry;
  target geometry;
  turn float8;
  room bigint;
BEGIN
  IF place IS NULL OR location IS NULL THEN
    RETURN;
  END IF;
  PERFORM _check_location(location), _check_argument(abs(yaw) <= 1e9, 'yaw must be finite');
  SELECT * INTO moved FROM place p WHERE p.id = _place_id(move_place.place, '{furniture}') FOR UPDATE;
  IF (SELECT p.kind FROM place p WHERE p.id = moved.parent_id) IN ('room', 'corridor') THEN
    room := _room_at(_floor_of(moved.id), location);
  END IF;
  middle := coalesce(ST_Centroid(moved.footprint), ST_Point(0, 0));
  target := coalesce(_to_place(moved.parent_id, location), location);
  turn := coalesce(yaw - coalesce((_place_pose(moved.parent_id)).yaw, 0), moved.yaw);
  UPDATE place p
  SET x = ST_X(target) - ST_X(ST_Rotate(middle, turn)), y = ST_Y(target) - ST_Y(ST_Rotate(middle, turn)),
      yaw = turn, parent_id = coalesce(room, p.parent_id)
  WHERE p.id = moved.id;
END
$$;
COMMENT ON FUNCTION move_place IS 'Puts the middle of a piece of furniture at a location on its floor, turned by yaw from how it was added. What it holds moves with it, and it joins the room that it now stands in.';

CREATE OR REPLACE FUNCTION _room_at(floor_id bigint, location geometry) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_room_at' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _room_at IS 'The id of the room or corridor at a location.';

CREATE OR REPLACE FUNCTION place_at(floor text, location geometry) RETURNS text
AS 'MODULE_PATHNAME', 'errand_place_at' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION place_at IS 'The name of the room or corridor at a location: the smallest, where several overlap.';

CREATE OR REPLACE VIEW place_shapes AS
SELECT id, name, kind, parent_id, _floor_of(id) AS floor_id,
  (CASE kind WHEN 'furniture' THEN _to_floor(id, footprint) ELSE footprint END)::geometry(Geometry, 0) AS footprint,
  z_min, z_max, closed
FROM place;
COMMENT ON VIEW place_shapes IS 'Every place with its floor, and its footprint in floor coordinates.';

CREATE OR REPLACE VIEW rooms AS
SELECT f.name AS floor, r.name, r.kind,
  ST_Multi(coalesce(r.footprint, ST_Affine(ST_MakeEnvelope(0, 0, g.width * g.resolution, g.height * g.resolution),
    cos(g.yaw), -sin(g.yaw), sin(g.yaw), cos(g.yaw), g.origin_x, g.origin_y)))::geometry(MultiPolygon, 0) AS footprint,
  r.id, f.id AS floor_id, r.closed
FROM place r
LEFT JOIN place f ON f.id = _floor_of(r.id)
LEFT JOIN grid g ON g.floor_id = f.id
WHERE r.kind IN ('room', 'corridor');
COMMENT ON VIEW rooms IS 'Rooms and corridors. One without a footprint shows the outline of its floor''s grid.';
