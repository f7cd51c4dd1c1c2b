CREATE OR REPLACE FUNCTION plan_path(
  floor text, start geometry, goal geometry, radius float8 DEFAULT 0, height float8 DEFAULT 0, mode text DEFAULT 'safe')
RETURNS TABLE (length float8, clearance float8, geom geometry)
AS 'MODULE_PATHNAME', 'errand_plan_path' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION plan_path IS 'A path on a floor''s grid, or no row. ''safe'' keeps away from walls and is smooth; ''shortest'' is the exact optimum between cell centres. clearance is the least distance from the line to an obstacle.';

CREATE OR REPLACE FUNCTION path_costs(
  floor text, starts geometry[], goals geometry[], radius float8 DEFAULT 0, height float8 DEFAULT 0)
RETURNS TABLE (start integer, goal integer, length float8)
AS 'MODULE_PATHNAME', 'errand_path_costs' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION path_costs IS 'The length of the shortest path from each start to each goal, by their positions in the arrays from 1. A pair without a path has no row.';

CREATE OR REPLACE FUNCTION tiles_for(floor text, start geometry, goal geometry, radius float8 DEFAULT 0, height float8 DEFAULT 0)
RETURNS TABLE (tile bigint, place text, bounds geometry, bytes integer)
AS 'MODULE_PATHNAME', 'errand_tiles_for' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 5;
COMMENT ON FUNCTION tiles_for IS 'The tiles on which a robot of that size can get from start to goal, beginning with the one under start.';

CREATE OR REPLACE FUNCTION plan_route(start text, goal text, robot text DEFAULT NULL)
RETURNS TABLE (seq integer, place text, floor text, via bigint, cost float8, agg_cost float8, place_id bigint, crossing geometry)
AS 'MODULE_PATHNAME', 'errand_plan_route' LANGUAGE c STABLE PARALLEL SAFE ROWS 10;
COMMENT ON FUNCTION plan_route IS 'The cheapest route from place to place. via is the link by which a place is entered, and cost is that link''s. It takes no lane through what is closed. With a robot, it also avoids what is barred to it or too narrow.';

CREATE OR REPLACE FUNCTION route_costs(starts text[], goals text[], robot text DEFAULT NULL)
RETURNS TABLE (start text, goal text, agg_cost float8)
AS 'MODULE_PATHNAME', 'errand_route_costs' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION route_costs IS 'The cost of the cheapest route from each start to each goal. A pair without a route has no row.';

CREATE OR REPLACE FUNCTION network_edges(robot text DEFAULT NULL)
RETURNS TABLE (id bigint, source bigint, target bigint, cost float8, reverse_cost float8, source_place bigint, target_place bigint)
AS 'MODULE_PATHNAME', 'errand_network_edges' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION network_edges IS 'The open links as pgRouting takes them, for all robots or for one. Vertices are place ids. A lift''s further stops and the rides between them have ids above 1,000,000,000.';

CREATE OR REPLACE VIEW network AS SELECT * FROM network_edges();
COMMENT ON VIEW network IS 'The graph that plan_route searches, in pgRouting''s shape.';

CREATE OR REPLACE FUNCTION plan_fetch(robot text, object text, deliver_to text DEFAULT NULL, avoid geometry DEFAULT NULL)
RETURNS SETOF plan_step AS 'MODULE_PATHNAME', 'errand_plan_fetch' LANGUAGE c STABLE PARALLEL SAFE ROWS 10;
COMMENT ON FUNCTION plan_fetch IS 'How a robot would pick up an object, given by name or tag, and deliver it: move, ride, pick and drop. Of several with that name it takes the cheapest to bring. avoid is geometry on the robot''s present floor that this one plan keeps clear of. No rows if it cannot.';

CREATE OR REPLACE FUNCTION why_not(robot text, object text, deliver_to text DEFAULT NULL)
RETURNS text AS 'MODULE_PATHNAME', 'errand_why_not' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION why_not IS 'What keeps plan_fetch from finding a plan, or NULL if it finds one.';

CREATE OR REPLACE FUNCTION _plan_fetch(robot_id bigint, object_ids bigint[], deliver_to_id bigint,
  avoid geometry DEFAULT NULL, by_tags boolean DEFAULT false)
RETURNS SETOF plan_step AS 'MODULE_PATHNAME', 'errand_plan_fetch_by_id' LANGUAGE c STABLE PARALLEL SAFE ROWS 10;
COMMENT ON FUNCTION _plan_fetch IS 'plan_fetch by ids.';

CREATE OR REPLACE FUNCTION _why_not(robot_id bigint, object_ids bigint[], deliver_to_id bigint,
  avoid geometry DEFAULT NULL, by_tags boolean DEFAULT false)
RETURNS text AS 'MODULE_PATHNAME', 'errand_why_not_by_id' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _why_not IS 'why_not by ids.';

CREATE OR REPLACE FUNCTION _plan_goto(robot_id bigint, place_id bigint, location geometry,
  avoid geometry DEFAULT NULL, by_tags boolean DEFAULT false)
RETURNS SETOF plan_step AS 'MODULE_PATHNAME', 'errand_plan_goto_by_id' LANGUAGE c STABLE PARALLEL SAFE ROWS 10;
COMMENT ON FUNCTION _plan_goto IS 'plan_goto by ids.';

CREATE OR REPLACE FUNCTION _why_not_goto(robot_id bigint, place_id bigint, location geometry,
  avoid geometry DEFAULT NULL, by_tags boolean DEFAULT false)
RETURNS text AS 'MODULE_PATHNAME', 'errand_why_not_goto_by_id' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _why_not_goto IS 'why_not_goto by ids.';

CREATE OR REPLACE FUNCTION plan_goto(robot text, place text, location geometry DEFAULT NULL, avoid geometry DEFAULT NULL)
RETURNS SETOF plan_step LANGUAGE sql STABLE PARALLEL SAFE ROWS 10 SET search_path FROM CURRENT AS $$
  SELECT * FROM _plan_goto(_robot_id(robot), _place_id(place), location, avoid)
$$;
COMMENT ON FUNCTION plan_goto IS 'How a robot would get to a place, or to a location on that place''s floor. avoid and the rows are as in plan_fetch.';

CREATE OR REPLACE FUNCTION why_not_goto(robot text, place text, location geometry DEFAULT NULL)
RETURNS text LANGUAGE sql STABLE PARALLEL SAFE RETURN _why_not_goto(_robot_id(robot), _place_id(place), location);
COMMENT ON FUNCTION why_not_goto IS 'What keeps plan_goto from finding a plan, or NULL if it finds one.';
