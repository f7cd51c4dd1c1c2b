SELECT _watch('floor_tag', 'tags', 'surface_id');

CREATE OR REPLACE VIEW tag_locations AS
SELECT t.uid, _floor_of(t.surface_id) AS floor_id, t.surface_id,
  (CASE s.kind WHEN 'furniture' THEN _to_floor(s.id, t.location) ELSE t.location END)::geometry(Point, 0) AS location,
  t.id
FROM floor_tag t JOIN place s ON s.id = t.surface_id;
COMMENT ON VIEW tag_locations IS 'Every floor tag with its floor, and its location in floor coordinates.';

CREATE OR REPLACE FUNCTION _surface_id(name text) RETURNS bigint
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  named_id bigint := _place_id(name, '{floor, room, corridor, furniture}');
  named place := (SELECT p FROM place p WHERE p.id = named_id);
BEGIN
  IF _floor_of(named_id) IS NULL THEN
    RAISE invalid_parameter_value USING MESSAGE = format('"%s" is on no floor', name);
  ELSIF named.kind <> 'furniture' THEN
    RETURN _floor_of(named_id);
  ELSIF named.z_max IS NULL OR ST_Dimension(named.footprint) IS DISTINCT FROM 2 THEN
    RAISE invalid_parameter_value USING MESSAGE = format('"%s" has no top to drive on', name),
      HINT = 'Give it a footprint and a z_max.';
  END IF;
  RETURN named_id;
END
$$;
COMMENT ON FUNCTION _surface_id IS 'What tags in a place lie on: the top of a piece of furniture, or else the floor.';

CREATE OR REPLACE FUNCTION _floor_tag_id(uid text) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_floor_tag_id' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _floor_tag_id IS 'The floor tag with that uid.';

CREATE OR REPLACE FUNCTION _tag_grid_points(area geometry, spacing float8) RETURNS TABLE (x float8, y float8)
AS 'MODULE_PATHNAME', 'errand_tag_grid_points' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _tag_grid_points IS 'The points of a square grid in an area, row by row from its lower-left corner.';

CREATE OR REPLACE FUNCTION add_tag_grid(floor text, area geometry, spacing float8) RETURNS bigint
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  surface bigint := _surface_id(floor);
  frame record := _place_pose(surface);
  laid bigint;
BEGIN
  -- Two callers would not see each other's tags.
  PERFORM FROM place WHERE id = surface FOR NO KEY UPDATE;
  -- The table grows under this statement, so only the spatial index will do: hence the + 0 and the settings.
  WITH free AS (
    SELECT nextval(pg_get_serial_sequence('floor_tag', 'id')) AS id, spot
    FROM _tag_grid_points(area, spacing) g,
      ST_Rotate(ST_Point(g.x - frame.x, g.y - frame.y), -frame.yaw) spot
    WHERE (SELECT true FROM floor_tag t WHERE t.surface_id + 0 = surface
           AND ST_DWithin(t.location, spot, add_tag_grid.spacing / 4) LIMIT 1) IS NULL
  )
  INSERT INTO floor_tag (id, uid, surface_id, location, spacing)
  SELECT id, 'grid-' || id, surface, spot, add_tag_grid.spacing FROM free;
  GET DIAGNOSTICS laid = ROW_COUNT;
  RETURN laid;
END
$$;
COMMENT ON FUNCTION add_tag_grid IS 'Lays tags on a floor or a table top, from the area''s lower-left corner with its edges included, and counts them. A spot that has a tag already gets none.';

CREATE OR REPLACE FUNCTION add_tags(floor text, uids text[], xs float8[], ys float8[], spacing float8 DEFAULT NULL)
RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  surface bigint := _surface_id(floor);
  frame record := _place_pose(coalesce(surface, 0));
  taken text := (SELECT min(tag) FROM object WHERE tag = ANY (uids));
BEGIN
  IF num_nulls(floor, uids, xs, ys) > 0 THEN
    RETURN NULL;
  END IF;
  IF cardinality(uids) <> ANY (ARRAY[cardinality(xs), cardinality(ys), (SELECT count(DISTINCT u) FROM unnest(uids) u)]) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'each uid must be given once, with one x and one y';
  END IF;
  IF taken IS NOT NULL THEN
    RAISE unique_violation USING MESSAGE = format('tag "%s" is on an object', taken);
  END IF;
  INSERT INTO floor_tag (uid, surface_id, location, spacing)
  SELECT uid, surface, ST_Rotate(ST_Point(x - frame.x, y - frame.y), -frame.yaw), add_tags.spacing
  FROM unnest(uids, xs, ys) AS surveyed (uid, x, y)
  ON CONFLICT (uid) DO UPDATE
  SET surface_id = excluded.surface_id, location = excluded.location, spacing = excluded.spacing;
  RETURN cardinality(uids);
END
$$;
COMMENT ON FUNCTION add_tags IS 'Adds or moves tags at surveyed locations on a floor or a table top, and counts them.';

CREATE OR REPLACE FUNCTION tag_at(floor text, location geometry) RETURNS text
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  surface bigint := _surface_id(floor);
  near geometry := _to_place(surface, _checked_point(location));
BEGIN
  RETURN (SELECT t.uid FROM floor_tag t WHERE t.surface_id + 0 = surface ORDER BY t.location <-> near LIMIT 1);
END
$$;
COMMENT ON FUNCTION tag_at IS 'The uid of the tag nearest to a location, on a floor or a table top.';

CREATE OR REPLACE FUNCTION pose_from_tags(first_tag text, second_tag text)
RETURNS TABLE (floor text, x float8, y float8, yaw float8)
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE ROWS 1 SET search_path FROM CURRENT AS $$
DECLARE
  ids bigint[] := ARRAY[_floor_tag_id(first_tag), _floor_tag_id(second_tag)];
  behind tag_locations := (SELECT t FROM tag_locations t WHERE t.id = ids[1]);
  under tag_locations := (SELECT t FROM tag_locations t WHERE t.id = ids[2]);
BEGIN
  IF behind.surface_id <> under.surface_id OR ST_Equals(behind.location, under.location) THEN
    RAISE invalid_parameter_value USING MESSAGE = format('tags "%s" and "%s" give no heading', first_tag, second_tag),
      HINT = 'They must lie at different spots of one floor or table top.';
  END IF;
  RETURN QUERY
  SELECT p.name, ST_X(under.location), ST_Y(under.location),
    atan2(ST_Y(under.location) - ST_Y(behind.location), ST_X(under.location) - ST_X(behind.location))
  FROM place p WHERE p.id = under.floor_id;
END
$$;
COMMENT ON FUNCTION pose_from_tags IS 'The pose of a robot that read one tag, drove straight, and now reads another.';

CREATE OR REPLACE FUNCTION plan_tag_route(
  robot text, start_tag text, goal_tag text, heading float8 DEFAULT NULL, method text DEFAULT 'astar')
RETURNS TABLE (seq integer, tag text, turn float8, advance float8, agg_cost float8, location geometry, tests bigint)
AS 'MODULE_PATHNAME', 'errand_plan_tag_route' LANGUAGE c STABLE PARALLEL SAFE ROWS 50;
COMMENT ON FUNCTION plan_tag_route IS 'The shortest route from tag to tag, with the fewest turns: at each tag turn (radians, left is positive) and advance (metres). The first turn is from heading, or the robot''s last known one. tests counts the hops that were tested against obstacles; method ''dijkstra'' shows what A* saves.';

CREATE OR REPLACE FUNCTION plan_tag_drive(
  robot text, goal geometry, start geometry DEFAULT NULL, heading float8 DEFAULT NULL, last_tag text DEFAULT NULL)
RETURNS TABLE (seq integer, tag text, x float8, y float8, agg_cost float8)
AS 'MODULE_PATHNAME', 'errand_plan_tag_drive' LANGUAGE c STABLE PARALLEL SAFE ROWS 50;
COMMENT ON FUNCTION plan_tag_drive IS 'The tags that take a robot from where it is to as near to a location as it can get, with a margin for slip where there is room. last_tag tells which surface it is on.';

CREATE OR REPLACE FUNCTION _tag_landmarks(surface_id bigint, near geometry, within float8)
RETURNS TABLE (uid text, x float8, y float8, spacing float8)
AS 'MODULE_PATHNAME', 'errand_tag_landmarks' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _tag_landmarks IS 'The tags around a location, each with the spacing that planning uses.';
