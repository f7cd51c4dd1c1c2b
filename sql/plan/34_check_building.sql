CREATE OR REPLACE FUNCTION _linked_places(robot text)
RETURNS TABLE (id bigint, source bigint, target bigint, cost float8, links bigint)
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT min(e.id), least(source_place, target_place), greatest(source_place, target_place), 1::float8, count(*)
  FROM _present_edges(robot) e WHERE source_place <> target_place GROUP BY 2, 3
$$;
COMMENT ON FUNCTION _linked_places IS 'Each pair of places that open links join, once and without direction, under the id of its first link.';

CREATE OR REPLACE FUNCTION _critical_links(robot text) RETURNS TABLE (link_id bigint, rooms integer, first_id bigint)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET client_min_messages = warning AS $$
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

CREATE OR REPLACE FUNCTION _unjoined_lanes(robot text) RETURNS TABLE (waypoint_id bigint, lane_id bigint, gap geometry)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET client_min_messages = warning AS $$
DECLARE
  -- Metres. Two robots do not fit side by side in less, so a smaller gap is a slip of the mouse.
  near CONSTANT float8 := 0.5;
  own CONSTANT integer := (SELECT lane_graph FROM robot r WHERE r.id = _robot_id(_unjoined_lanes.robot));
  graph record;
BEGIN
  FOR graph IN SELECT * FROM _lane_graphs() g WHERE own IS NULL OR coalesce(g.lane_graph, own) = own LOOP
    RETURN QUERY
    WITH lane AS MATERIALIZED (
      SELECT l.id, l.a_id, l.b_id, _lane_line(l) AS line FROM link l WHERE l.id = ANY (graph.lanes)
    ), node AS MATERIALIZED (
      SELECT e.node, array_agg(DISTINCT e.other) AS neighbours
      FROM lane, LATERAL (VALUES (a_id, b_id), (b_id, a_id)) e (node, other) GROUP BY e.node
    ), part AS MATERIALIZED (
      SELECT node, component FROM pgr_connectedComponents(format(
        'SELECT id, a_id AS source, b_id AS target, 1 AS cost FROM errand.link WHERE id = ANY (%L)', graph.lanes))
    ), miss AS MATERIALIZED (
      SELECT w.id, lane.id AS lane, a_id, b_id, ST_ShortestLine(w.footprint, line) AS gap,
        CASE WHEN ST_Distance(w.footprint, ST_StartPoint(line)) <= ST_Distance(w.footprint, ST_EndPoint(line))
             THEN a_id ELSE b_id END AS nearer_end
      FROM lane, LATERAL (SELECT id, footprint FROM place WHERE ST_DWithin(footprint, line, near) AND kind = 'waypoint'
                          AND id NOT IN (a_id, b_id) OFFSET 0) w
    ), nearest AS (
      -- A dead end, or a part of the graph that is joined nowhere else. Each gap counts once.
      SELECT DISTINCT ON (m.id) m.* FROM miss m JOIN node n ON n.node = m.id
      JOIN part here ON here.node = m.id JOIN part there ON there.node = m.a_id
      WHERE NOT n.neighbours && ARRAY[m.a_id, m.b_id] AND (cardinality(n.neighbours) = 1 OR here.component <> there.component)
      ORDER BY m.id, ST_Length(m.gap), m.lane
    )
    SELECT DISTINCT ON (least(n.id, nearer_end), greatest(n.id, nearer_end)) n.id, n.lane, n.gap FROM nearest n
    ORDER BY least(n.id, nearer_end), greatest(n.id, nearer_end), n.id;
  END LOOP;
END
$$;
COMMENT ON FUNCTION _unjoined_lanes IS 'The waypoints at which a lane nearly meets another of its graph, each with that lane and the gap.';

CREATE OR REPLACE FUNCTION check_building(robot text DEFAULT NULL, wing integer DEFAULT 2)
RETURNS TABLE (problem text, floor text, subject text, detail text, geom geometry, subject_id bigint)
LANGUAGE sql STABLE ROWS 20 SET search_path FROM CURRENT AS $$
  WITH found (rank, problem, floor_id, subject, detail, geom, subject_id) AS (
    SELECT 1, u.problem, p.floor_id, p.name, u.reason, coalesce((SELECT footprint FROM rooms WHERE id = p.id), p.footprint)::geometry, p.id
    FROM _out_of_reach(robot) u JOIN place_shapes p ON p.id = u.place_id
    UNION ALL
    SELECT 2, 'critical_door', coalesce(_floor_of(a.id), _floor_of(b.id)), _link_label(l.id),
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
    UNION ALL
    SELECT 5, 'unjoined_lanes', _floor_of(w.id), w.name,
      format('its lane ends %s m from "%s", but does not join it', round(ST_Length(u.gap)::numeric, 2), _link_label(u.lane_id)),
      u.gap, w.id
    FROM _unjoined_lanes(robot) u JOIN place w ON w.id = u.waypoint_id
    UNION ALL
    SELECT 6, 'absent_link', _floor_of(l.a_id), _link_label(l.id),
      format('the last %s lacks it; delete it if it is gone for good', CASE WHEN l.span IS NULL THEN 'file' ELSE 'map' END),
      coalesce(l.location, _lane_line(l)), l.id
    FROM absent_link JOIN link l ON l.id = link_id
  )
  SELECT problem, f.name, subject, detail, geom, subject_id
  FROM found LEFT JOIN place f ON f.id = found.floor_id ORDER BY rank, f.name, subject, detail, subject_id
$$;
COMMENT ON FUNCTION check_building IS 'Lists unreachable rooms, doors whose closing would cut off a wing of at least that many rooms, overlapping rooms, lanes that nearly meet, links that the last import lacked and, given a robot, the spots and objects that it cannot reach.';
