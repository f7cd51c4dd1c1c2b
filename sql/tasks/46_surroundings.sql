CREATE OR REPLACE FUNCTION _surroundings(robot_id bigint, floor_id bigint)
RETURNS TABLE (role text, id bigint, name text, shape geometry, speed_limit float8, speed_share float8)
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT SET jit = off AS $$
  WITH me AS (SELECT * FROM robot WHERE id = $1),
  barred AS (SELECT b.* FROM bar b, me WHERE b.robot_id = me.id OR b.robot_class = me.class),
  places AS MATERIALIZED (SELECT * FROM place_shapes WHERE floor_id = $2),
  links AS (
    SELECT l.*, coalesce(l.name, a.name || ' - ' || b.name) AS title,
           l.closed OR l.id IN (SELECT link_id FROM barred WHERE link_id IS NOT NULL) AS shut,
           'lift' IN (a.kind, b.kind) AS is_landing,
           a.kind = 'waypoint' AND b.kind = 'waypoint' AS is_lane,
           a.closed OR b.closed OR EXISTS (SELECT FROM barred WHERE place_id IN (a.id, b.id)) AS leads_nowhere,
           a.footprint AS a_shape, b.footprint AS b_shape
    FROM link l JOIN place a ON a.id = l.a_id JOIN place b ON b.id = l.b_id
    WHERE l.a_id IN (SELECT id FROM places) OR l.b_id IN (SELECT id FROM places)
  ),
  shapes (role, id, name, shape) AS (
    SELECT 'furniture', p.id, p.name, p.footprint FROM places p, me
    WHERE p.kind = 'furniture' AND ST_Dimension(p.footprint) = 2 AND p.z_min < me.height AND (p.z_max > 0 OR p.z_max IS NULL)
    UNION ALL
    SELECT 'forbidden', id, name, footprint FROM places
    WHERE kind IN ('room', 'corridor', 'lift', 'waypoint') AND (closed OR id IN (SELECT place_id FROM barred))
    UNION ALL
    SELECT 'forbidden', id, title, coalesce(span, location) FROM links WHERE (shut OR one_way) AND NOT is_lane
    UNION ALL
    SELECT 'forbidden', id, NULL, area FROM zone WHERE floor_id = $2 AND kind = 'keep_out'
    UNION ALL
    SELECT 'door', id, title, span FROM links
    UNION ALL
    SELECT 'lift', id, title, location FROM links WHERE is_landing
    UNION ALL
    SELECT 'lane', l.id, title, ST_MakeLine(ST_Centroid(a_shape), ST_Centroid(b_shape)) FROM links l, me
    WHERE is_lane AND l.lane_graph = me.lane_graph AND NOT shut AND NOT leads_nowhere
  )
  SELECT *, NULL::float8, NULL::float8 FROM shapes WHERE shape IS NOT NULL
  UNION ALL
  SELECT 'speed', id, NULL, area, speed_limit, speed_share FROM zone WHERE floor_id = $2 AND kind = 'speed'
$$;
COMMENT ON FUNCTION _surroundings IS 'The shapes on a floor that a robot''s client must heed when it plans a detour or drives.';

CREATE OR REPLACE FUNCTION _tiles_meeting(floor_id bigint, area geometry, held bigint[])
RETURNS TABLE (id bigint, data bytea)
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT AS $$
  SELECT id, CASE WHEN id <> ALL (held) THEN data END FROM tile WHERE floor_id = $1 AND bounds && area
$$;
COMMENT ON FUNCTION _tiles_meeting IS 'The tiles that meet an area, with the bytes of those that the caller does not hold yet.';

CREATE OR REPLACE FUNCTION _plan_trip(robot_id bigint, object_id bigint, destination bigint, location geometry)
RETURNS TABLE (action text, floor_id bigint, floor text, place_id bigint, place text, geom geometry)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  IF object_id IS NULL THEN
    RETURN QUERY SELECT p.action, p.floor_id, p.floor, p.place_id, p.place, p.geom::geometry
    FROM _plan_goto(robot_id, destination, location) p ORDER BY p.seq;
  ELSE
    RETURN QUERY SELECT p.action, p.floor_id, p.floor, p.place_id, p.place,
                        CASE WHEN p.action IN ('pick', 'drop') THEN p.target ELSE p.geom END::geometry
    FROM _plan_fetch(robot_id, ARRAY[object_id], destination) p ORDER BY p.seq;
  END IF;
END $$;
COMMENT ON FUNCTION _plan_trip IS 'The steps of a fetch or, without an object, of the way to a place.';

CREATE OR REPLACE FUNCTION _plan_trip_avoiding(robot text, object_id bigint, destination bigint, location geometry,
                                               on_floor bigint, obstacles geometry)
RETURNS TABLE (action text, floor_id bigint, floor text, place_id bigint, place text, geom geometry)
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := _acting_robot(robot);
BEGIN
  -- What one robot has seen must not change the map for all. The zone exists for this plan alone: the
  -- exception rolls it back, and the rows already returned stay.
  INSERT INTO zone (floor_id, kind, area)
  SELECT on_floor, 'keep_out', ST_UnaryUnion(ST_Collect(ST_Expand(spot, 0.03)))
  FROM (SELECT (ST_DumpPoints(obstacles)).geom) points (spot);
  RETURN QUERY SELECT * FROM _plan_trip(me, object_id, destination, location);
  RAISE SQLSTATE 'ER002';
EXCEPTION WHEN SQLSTATE 'ER002' THEN
  RETURN;
END $$;
COMMENT ON FUNCTION _plan_trip_avoiding IS 'Plans a trip as if the points that a robot has sensed were on the map.';

GRANT EXECUTE ON FUNCTION _plan_trip_avoiding TO errand_robot;
