CREATE OR REPLACE FUNCTION _present_edges(robot text)
RETURNS TABLE (id bigint, source bigint, target bigint, cost float8, reverse_cost float8, source_place bigint, target_place bigint)
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT * FROM network_edges(robot) e WHERE NOT EXISTS (SELECT FROM absent_link WHERE link_id = e.id)
$$;
COMMENT ON FUNCTION _present_edges IS 'network_edges without the doors that the map does not show.';

-- pgRouting 3.7 gives notice of a graph without edges, so the functions that call it set client_min_messages.
CREATE OR REPLACE FUNCTION _edges_query(robot text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE RETURN format(
  'SELECT id, source_place AS source, target_place AS target, cost, reverse_cost FROM errand._present_edges(%L)', robot);
COMMENT ON FUNCTION _edges_query IS 'The query for pgRouting that gives _present_edges between places.';

CREATE OR REPLACE FUNCTION _lane_graphs() RETURNS TABLE (lane_graph integer, lanes bigint[], waypoints bigint[])
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET enable_nestloop = off AS $$
  WITH lane AS MATERIALIZED (
    SELECT l.id, l.a_id, l.b_id, l.lane_graph, _floor_of(a.id) AS floor_id
    FROM link l JOIN place a ON (a.id, a.kind) = (l.a_id, 'waypoint') JOIN place b ON (b.id, b.kind) = (l.b_id, 'waypoint')
    WHERE _floor_of(a.id) = _floor_of(b.id) AND NOT EXISTS (SELECT FROM absent_link WHERE link_id = l.id)
  ), graph AS (
    SELECT floor_id, unnest(coalesce(array_agg(DISTINCT lane_graph) FILTER (WHERE lane_graph IS NOT NULL), '{NULL}')) AS number
    FROM lane GROUP BY floor_id
  )
  SELECT number, array_agg(id), array_agg(a_id) || array_agg(b_id)
  FROM graph JOIN lane USING (floor_id) WHERE lane_graph IS NULL OR lane_graph = number GROUP BY floor_id, number
$$;
COMMENT ON FUNCTION _lane_graphs IS 'The lanes of each graph of each floor, and their ends. A lane without a graph is in all of its floor''s.';

CREATE OR REPLACE FUNCTION _building_of(floor_id bigint) RETURNS bigint
LANGUAGE sql STABLE PARALLEL SAFE RETURN coalesce(
  (SELECT b.id FROM place f JOIN place b ON (b.id, b.kind) = (f.parent_id, 'building') WHERE f.id = floor_id), 0);
COMMENT ON FUNCTION _building_of IS 'The building that a floor is in. The floors that are in none share the number 0.';

CREATE OR REPLACE FUNCTION _unlinked_rooms(robot text) RETURNS TABLE (room_id bigint, home_id bigint)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET client_min_messages = warning AS $$
  WITH part AS MATERIALIZED (
    SELECT node, component FROM pgr_strongComponents(_edges_query(robot))
  ), room AS MATERIALIZED (
    SELECT id, closed, ST_Area(footprint) AS area, _building_of(floor_id) AS building FROM rooms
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
COMMENT ON FUNCTION _unlinked_rooms IS 'The rooms with no route there and back from the main part of their building, each with a room of that part.';

CREATE OR REPLACE FUNCTION _out_of_reach(robot text) RETURNS TABLE (place_id bigint, problem text, reason text)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET client_min_messages = warning AS $$
  WITH planned AS MATERIALIZED (
    -- The planner has the last word wherever it can be asked: in the building of a robot that stands on a map or on lanes.
    SELECT p.id, p.kind, _why_not_goto(r.robot_id, p.id, NULL) AS reason
    FROM robot_pose r, (SELECT id, kind, floor_id FROM rooms
                        UNION ALL SELECT place_id, 'spot', _floor_of(place_id) FROM spot) p
    WHERE r.robot_id = (SELECT _robot_id(robot)) AND r.location IS NOT NULL
      AND _building_of(p.floor_id) = _building_of(r.floor_id) AND (
        EXISTS (SELECT FROM grid WHERE floor_id = r.floor_id)
        OR r.floor_id IN (SELECT _floor_of(waypoints[1]) FROM _lane_graphs()))
  ), unlinked AS MATERIALIZED (
    SELECT r.id, r.closed, home.id AS home_id, CASE home.name WHEN r.name THEN _place_path(home.id) ELSE home.name END AS home
    FROM _unlinked_rooms(robot) u JOIN place r ON r.id = u.room_id JOIN place home ON home.id = u.home_id
  )
  SELECT id, CASE kind WHEN 'spot' THEN 'unreachable_spot' ELSE 'unreachable_room' END, reason FROM planned WHERE reason IS NOT NULL
  UNION ALL
  SELECT u.id, 'no_way_back', format('no open route leads from there back to "%s"', home)
  FROM unlinked u JOIN planned p ON p.id = u.id AND p.reason IS NULL
  WHERE EXISTS (SELECT FROM pgr_dijkstraCost(_edges_query(robot), u.home_id, u.id))
  UNION ALL
  SELECT id, 'unreachable_room', CASE WHEN closed THEN 'it is closed'
      WHEN NOT EXISTS (SELECT FROM link WHERE a_id = u.id OR b_id = u.id) THEN 'it has no door'
      ELSE format('no open route leads there and back from "%s"', home) END
  FROM unlinked u WHERE id NOT IN (SELECT id FROM planned)
$$;
COMMENT ON FUNCTION _out_of_reach IS 'The rooms and spots that cannot be reached, or left again, as problems of check_building.';

CREATE OR REPLACE FUNCTION _stranded_waypoints() RETURNS SETOF bigint
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET enable_nestloop = off SET client_min_messages = warning AS $$
  WITH member AS MATERIALIZED (
    SELECT DISTINCT g.ordinality AS graph, node, coalesce(part.component, node) AS component
    FROM _lane_graphs() WITH ORDINALITY AS g CROSS JOIN unnest(g.waypoints) AS node
    LEFT JOIN pgr_strongComponents(_edges_query(NULL)) part USING (node)
  ), main AS (
    SELECT DISTINCT ON (graph) graph, component FROM member GROUP BY graph, component ORDER BY graph, count(*) DESC, component
  )
  (SELECT node FROM member UNION SELECT place_id FROM imported_waypoint WHERE source <> 'Open-RMF doors')
  EXCEPT SELECT node FROM member JOIN main USING (graph, component)
$$;
COMMENT ON FUNCTION _stranded_waypoints IS 'The imported waypoints and ends of lanes that are not in the largest strongly connected part of any lane graph.';

CREATE OR REPLACE FUNCTION unreachable_places(robot text DEFAULT NULL) RETURNS TABLE (place_id bigint, reason text)
LANGUAGE sql STABLE ROWS 20 SET search_path FROM CURRENT AS $$
  SELECT place_id, reason FROM _out_of_reach(robot)
  UNION ALL
  SELECT waypoint, 'no open lanes lead there and back' FROM _stranded_waypoints() AS waypoint WHERE robot IS NULL
$$;
COMMENT ON FUNCTION unreachable_places IS 'The rooms and spots that check_building finds out of reach and, without a robot, the waypoints that are cut off from the main part of their lane graph.';
