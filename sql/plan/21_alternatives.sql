CREATE OR REPLACE FUNCTION _halved_edges(robot text, start_id bigint, goal_id bigint)
RETURNS TABLE (id bigint, source bigint, target bigint, cost float8, reverse_cost float8)
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT half.*
  FROM network_edges(robot) WITH ORDINALITY AS e,
    -- A route may begin or end at any stop of a lift.
    LATERAL (SELECT CASE WHEN e.source_place IN (start_id, goal_id) THEN e.source_place ELSE e.source END AS a,
                    CASE WHEN e.target_place IN (start_id, goal_id) THEN e.target_place ELSE e.target END AS b,
                    2 * e.id + (e.source_place = e.target_place)::integer AS id,
                    -9000000000000000000 + e.ordinality AS middle) v,
    LATERAL (VALUES (2 * v.id, v.a, v.middle, e.cost, e.reverse_cost),
                    (2 * v.id + 1, v.middle, v.b, 0, least(e.reverse_cost, 0))) half
  WHERE v.a <> v.b
$$;
COMMENT ON FUNCTION _halved_edges IS 'The network with a vertex in the middle of each edge, since pgr_KSP tells routes apart by their vertices and would miss a second door between two rooms. Edge n becomes 4n and 4n + 1, or 4n + 2 and 4n + 3 for a ride: to pgRouting 3.7 a negative id ends a route.';

CREATE OR REPLACE FUNCTION plan_alternatives(start text, goal text, routes integer DEFAULT 3, robot text DEFAULT NULL)
RETURNS TABLE (route integer, seq integer, place text, floor text, via bigint, cost float8, agg_cost float8)
LANGUAGE plpgsql STABLE ROWS 30 SET search_path FROM CURRENT AS $$
#variable_conflict use_column
DECLARE
  best bigint[] := ARRAY(SELECT r.place_id FROM plan_route(start, goal, robot) r ORDER BY r.seq);
  start_id bigint := best[1];
  goal_id bigint := best[cardinality(best)];
BEGIN
  IF routes NOT BETWEEN 1 AND 100 THEN
    RAISE invalid_parameter_value USING MESSAGE = format('routes must be from 1 to 100, not %s', routes);
  END IF;
  -- pgRouting is never asked about a vertex that it does not have.
  IF routes IS NULL OR start_id IS NULL THEN
    RETURN;
  ELSIF start_id = goal_id THEN
    RETURN QUERY SELECT 1, r.seq, r.place, r.floor, r.via, r.cost, r.agg_cost FROM plan_route(start, goal, robot) r;
    RETURN;
  END IF;

  RETURN QUERY
  WITH stop AS (
    SELECT DISTINCT v.node, v.place_id
    FROM network_edges(robot) e, LATERAL (VALUES (e.source, e.source_place), (e.target, e.target_place)) v (node, place_id)
    WHERE v.node <> v.place_id
  ), walked AS (
    SELECT k.path_id, k.path_seq, k.node, k.agg_cost,  -- via is negative for a ride
      lag((k.edge >> 2) * (1 - (k.edge & 2))) OVER (PARTITION BY k.path_id ORDER BY k.path_seq) AS via
    FROM pgr_KSP(format('SELECT * FROM errand._halved_edges(%L, %s, %s)', robot, start_id, goal_id),
                 start_id, goal_id, routes) k
  ), hop AS (
    SELECT w.*, coalesce(stop.place_id, w.node) AS place_id,
      lead(w.via) OVER (PARTITION BY w.path_id ORDER BY w.path_seq) AS onward
    FROM walked w LEFT JOIN stop USING (node) WHERE w.path_seq % 2 = 1
  )
  SELECT h.path_id, (row_number() OVER along)::integer, p.name,
    -- A lift is on the floor of the place that it was entered from, or is left for.
    (SELECT f.name FROM place f WHERE f.id = coalesce(_floor_of(p.id), (
       SELECT coalesce(_floor_of(l.a_id), _floor_of(l.b_id)) FROM link l
       WHERE l.id = CASE WHEN h.via > 0 THEN h.via ELSE h.onward END))),
    CASE WHEN h.via > 0 THEN h.via END, h.agg_cost - lag(h.agg_cost, 1, 0::float8) OVER along, h.agg_cost
  FROM hop h JOIN place p ON p.id = h.place_id
  WHERE (h.via < 0 AND h.onward < 0) IS NOT TRUE  -- a floor that the lift passes
  WINDOW along AS (PARTITION BY h.path_id ORDER BY h.path_seq)
  ORDER BY h.path_id, h.path_seq;
END
$$;
COMMENT ON FUNCTION plan_alternatives IS 'The cheapest routes that visit no place twice, best first, in the rows of plan_route. Two doors between the same rooms make two routes.';
