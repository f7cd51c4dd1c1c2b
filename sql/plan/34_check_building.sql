CREATE OR REPLACE FUNCTION _linked_places(robot text)
RETURNS TABLE (id bigint, source bigint, target bigint, cost float8, links bigint)
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT min(e.id), least(source_place, target_place), greatest(source_place, target_place), 1::float8, count(*)
  FROM network_edges(robot) e WHERE source_place <> target_place GROUP BY 2, 3
$$;
COMMENT ON FUNCTION _linked_places IS 'Each pair of places that open links join, once and without direction, under the id of its first link.';

CREATE OR REPLACE FUNCTION _unreachable_rooms(robot text) RETURNS TABLE (room_id bigint, home_id bigint)
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  WITH part AS MATERIALIZED (
    SELECT node, component FROM pgr_strongComponents(format(
      'SELECT id, source_place AS source, target_place AS target, cost, reverse_cost FROM errand.network_edges(%L)', robot))
  ), room AS MATERIALIZED (
    SELECT r.id, r.closed, ST_Area(r.footprint) AS area, coalesce(b.id, 0) AS building
    FROM rooms r LEFT JOIN place f ON f.id = r.floor_id LEFT JOIN place b ON b.id = f.parent_id AND b.kind = 'building'
  ), way_in AS MATERIALIZED (
    -- A room is reached through its own doors, or along lanes to a waypoint in it.
    SELECT room.id AS room_id, coalesce(part.component, room.id) AS component FROM room LEFT JOIN part ON part.node = room.id
    UNION ALL
    SELECT coalesce(_room_at(_floor_of(w.id), ST_PointOnSurface(w.footprint)), w.parent_id), part.component
    FROM place w JOIN part ON part.node = w.id WHERE w.kind = 'waypoint'
  ), standing AS (
    SELECT _room_at(floor_id, location) AS room_id FROM robot_pose WHERE robot_id = _robot_id(robot)
  ), home AS (
    -- Where the robot is, or else the part of each building that has most rooms.
    SELECT DISTINCT ON (building) building, component, room.id
    FROM (SELECT *, count(*) OVER (PARTITION BY component) AS size FROM (SELECT DISTINCT * FROM way_in) ways) w
    JOIN room ON room.id = w.room_id
    ORDER BY building, (room.id IN (TABLE standing)) IS TRUE DESC, size DESC, closed, area DESC NULLS LAST, room.id
  )
  SELECT room.id, home.id FROM room JOIN home USING (building)
  WHERE NOT EXISTS (SELECT FROM way_in w WHERE w.room_id = room.id AND w.component = home.component)
$$;
COMMENT ON FUNCTION _unreachable_rooms IS 'The rooms with no route there and back from the main part of their building, each with a room of that part.';

CREATE OR REPLACE FUNCTION _critical_links(robot text) RETURNS TABLE (link_id bigint, rooms integer, first_id bigint)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  edges text := format('SELECT id, source, target, cost FROM errand._linked_places(%L)', robot);
  roots bigint[] := ARRAY(SELECT DISTINCT component FROM pgr_connectedComponents(edges));
  nodes bigint[];
  links bigint[];
  parents integer[];
  tops integer[];
  below integer[];
BEGIN
  IF roots = '{}' THEN
    RETURN;
  END IF;
  -- A spanning tree of each part, parents first. Every bridge is one of its edges.
  WITH tree AS MATERIALIZED (
    -- The root's column has another name in newer versions of pgRouting.
    SELECT coalesce(to_jsonb(d) -> 'start_vid', to_jsonb(d) -> 'from_v')::bigint AS root,
      d.node, n.id, CASE d.node WHEN n.source THEN n.target ELSE n.source END AS parent,
      row_number() OVER (ORDER BY d.agg_cost, d.node)::integer AS position
    FROM pgr_drivingDistance(edges, roots, 1e15, directed => false) d LEFT JOIN _linked_places(robot) n ON n.id = d.edge
  )
  SELECT array_agg(t.node ORDER BY t.position), array_agg(t.id ORDER BY t.position),
    array_agg(up.position ORDER BY t.position), array_agg(top.position ORDER BY t.position),
    array_agg((p.kind IN ('room', 'corridor'))::integer ORDER BY t.position)
  INTO nodes, links, parents, tops, below
  FROM tree t JOIN place p ON p.id = t.node JOIN tree top ON top.node = t.root LEFT JOIN tree up ON up.node = t.parent;

  FOR i IN REVERSE cardinality(nodes) .. cardinality(roots) + 1 LOOP
    below[parents[i]] := below[parents[i]] + below[i];
  END LOOP;

  -- A bridge is alone in its biconnected component. pgr_bridges gives the same in quadratic time.
  RETURN QUERY
  SELECT t.id, least(t.inside, below[t.top] - t.inside),
    CASE WHEN 2 * t.inside <= below[t.top] THEN t.node ELSE nodes[t.parent] END
  FROM unnest(links, nodes, parents, tops, below) AS t (id, node, parent, top, inside)
  JOIN _linked_places(robot) n ON n.id = t.id AND n.links = 1
  WHERE t.id IN (SELECT min(b.edge) FROM pgr_biconnectedComponents(edges) b GROUP BY b.component HAVING count(*) = 1);
END
$$;
COMMENT ON FUNCTION _critical_links IS 'The links that alone join two parts of the network, each with the number of rooms in the smaller part and the place where that part begins.';

CREATE OR REPLACE FUNCTION _overlapping_rooms() RETURNS TABLE (room_id bigint, other_id bigint, overlap geometry)
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  WITH pair AS MATERIALIZED (
    SELECT a.id AS room_id, b.id AS other_id, ST_Intersection(a.footprint, b.footprint) AS overlap
    FROM place a JOIN place b ON a.footprint && b.footprint AND a.id < b.id
    WHERE a.kind IN ('room', 'corridor') AND b.kind IN ('room', 'corridor') AND _floor_of(a.id) = _floor_of(b.id)
      AND a.id <> ALL (_room_ids(b.id)) AND b.id <> ALL (_room_ids(a.id))
  )
  -- A strip under 8 cm wide comes of drawing by hand, or of rounding to cells.
  SELECT * FROM pair WHERE ST_Area(overlap) > 0 AND NOT ST_IsEmpty(ST_Buffer(overlap, -0.04))
$$;
COMMENT ON FUNCTION _overlapping_rooms IS 'Pairs of rooms of one floor that share floor space, unless one is declared inside the other.';

CREATE OR REPLACE FUNCTION check_building(robot text DEFAULT NULL, wing integer DEFAULT 2)
RETURNS TABLE (problem text, floor text, subject text, detail text, geom geometry, subject_id bigint)
LANGUAGE sql STABLE ROWS 20 SET search_path FROM CURRENT AS $$
  WITH found (rank, problem, floor_id, subject, detail, geom, subject_id) AS (
    SELECT 1, 'unreachable_room', r.floor_id, r.name,
      CASE WHEN r.closed THEN 'it is closed'
        WHEN NOT EXISTS (SELECT FROM link WHERE a_id = r.id OR b_id = r.id) THEN 'it has no door'
        ELSE format('no open route leads there and back from "%s"', (SELECT name FROM place WHERE id = u.home_id)) END,
      r.footprint::geometry, r.id
    FROM _unreachable_rooms(robot) u JOIN rooms r ON r.id = u.room_id
    UNION ALL
    SELECT 2, 'critical_door', coalesce(_floor_of(a.id), _floor_of(b.id)), coalesce(l.name, a.name || ' - ' || b.name),
      format('closing it cuts off %s room%s, from "%s" on', c.rooms, CASE WHEN c.rooms <> 1 THEN 's' END,
             CASE c.first_id WHEN a.id THEN a.name ELSE b.name END),
      l.location, l.id
    FROM _critical_links(robot) c JOIN link l ON l.id = c.link_id JOIN place a ON a.id = l.a_id JOIN place b ON b.id = l.b_id
    WHERE c.rooms >= greatest(wing, 1)
    UNION ALL
    SELECT 3, 'unreachable_object', floor_id, name, reason, location, id
    FROM (SELECT *, _why_not(_robot_id(robot), ARRAY[id], NULL) AS reason FROM object_locations
          WHERE robot IS NOT NULL AND robot_id IS NULL OFFSET 0) o
    WHERE reason IS NOT NULL
    UNION ALL
    SELECT 4, 'overlapping_rooms', _floor_of(a.id), a.name,
      format('it shares %s m2 with "%s"', round(ST_Area(o.overlap)::numeric, 2), b.name), o.overlap, a.id
    FROM _overlapping_rooms() o JOIN place a ON a.id = o.room_id JOIN place b ON b.id = o.other_id
  )
  SELECT problem, f.name, subject, detail, geom, subject_id
  FROM found LEFT JOIN place f ON f.id = found.floor_id ORDER BY rank, f.name, subject, detail, subject_id
$$;
COMMENT ON FUNCTION check_building IS 'Lists unreachable rooms, doors whose closing would cut off a wing of at least that many rooms, overlapping rooms and, given a robot, the objects that it cannot reach.';
