-- The server's side of `errand import graph` and `errand export graph`. A repeated import updates rows in place,
-- so what users have attached to them survives.

CREATE OR REPLACE FUNCTION _import_waypoints(level bigint, origin text, waypoints jsonb) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
  taken record;
BEGIN
  SELECT p.name, p.kind INTO taken
  FROM jsonb_to_recordset(waypoints) AS g (name text, x float8, y float8)
  JOIN place p ON (p.name, p.parent_id) = (g.name, level)
  LEFT JOIN imported_waypoint i ON i.place_id = p.id
  WHERE p.kind <> 'waypoint' OR i.source IS DISTINCT FROM origin AND NOT ST_DWithin(p.footprint, ST_Point(g.x, g.y), 1e-6);
  IF FOUND THEN
    RAISE unique_violation USING
      MESSAGE = format('the floor already has a %s "%s", which this import did not make', taken.kind, taken.name),
      HINT = 'Rename one of the two.';
  END IF;

  WITH given AS (
    SELECT * FROM jsonb_to_recordset(waypoints) AS g (name text, x float8, y float8, properties jsonb)
  ), stored AS (
    INSERT INTO place (name, kind, parent_id, footprint) SELECT name, 'waypoint', level, ST_Point(x, y) FROM given
    ON CONFLICT (name, coalesce(parent_id, 0)) DO UPDATE SET footprint = excluded.footprint
    RETURNING id, name
  )
  INSERT INTO imported_waypoint AS i
  SELECT stored.id, origin, coalesce(given.properties, '{}') FROM stored JOIN given USING (name)
  ON CONFLICT (place_id) DO UPDATE SET properties = excluded.properties WHERE i.source = origin;
END
$$;
COMMENT ON FUNCTION _import_waypoints IS 'Adds or moves a floor''s waypoints, given as records of name, x, y and properties.';

CREATE OR REPLACE FUNCTION _import_links(level bigint, origin text, links jsonb) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT SET jit = off AS $$
  WITH given AS (
    SELECT coalesce(g.a_id, (SELECT id FROM place WHERE name = g.a AND coalesce(parent_id, 0) = level)) AS a_id,
      coalesce(g.b_id, (SELECT id FROM place WHERE name = g.b AND coalesce(parent_id, 0) = level)) AS b_id,
      g.name, g.location::geometry, g.span::geometry, g.width, coalesce(g.one_way, false) AS one_way, g.cost,
      g.lane_graph, coalesce(g.properties, '{}') AS properties, row_number() OVER () AS seq
    FROM jsonb_to_recordset(links) AS g (a text, b text, a_id bigint, b_id bigint, name text, location text, span text,
      width float8, one_way boolean, cost float8, lane_graph integer, properties jsonb)
  ), wanted AS (
    SELECT *, (a_id, b_id, lane_graph, row_number() OVER (PARTITION BY a_id, b_id, lane_graph ORDER BY seq))::text AS key
    FROM given
  ), present AS (
    SELECT id, (a_id, b_id, lane_graph, row_number() OVER (PARTITION BY a_id, b_id, lane_graph ORDER BY id))::text AS key
    FROM link JOIN imported_link i ON i.link_id = id
    WHERE (i.floor_id, i.source) = (level, origin)
  ), numbered AS MATERIALIZED (
    SELECT coalesce(present.id, nextval(pg_get_serial_sequence('link', 'id'))) AS id, wanted.*
    FROM wanted LEFT JOIN present USING (key) ORDER BY seq
  ), dropped AS (
    DELETE FROM link WHERE id IN (SELECT id FROM present EXCEPT SELECT id FROM numbered)
  ), stored AS (
    INSERT INTO link (id, name, a_id, b_id, location, span, width, one_way, cost, lane_graph)
    SELECT id, name, a_id, b_id, location, span, width, one_way, cost, lane_graph FROM numbered
    ON CONFLICT (id) DO UPDATE
    SET name = coalesce(excluded.name, link.name), location = excluded.location, span = excluded.span,
        width = coalesce(excluded.width, link.width), one_way = excluded.one_way, cost = excluded.cost
  )
  INSERT INTO imported_link SELECT id, level, origin, properties FROM numbered
  ON CONFLICT (link_id) DO UPDATE SET properties = excluded.properties
$$;
COMMENT ON FUNCTION _import_links IS 'Makes the links that a source has on a floor the given ones. Each end is an id (a_id) or the name of a waypoint (a).';

CREATE OR REPLACE FUNCTION _import_network(level bigint, origin text, waypoints jsonb, links jsonb) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  stale record;
BEGIN
  PERFORM _import_waypoints(level, origin, waypoints);
  PERFORM _import_links(level, origin, links);
  FOR stale IN
    SELECT p.id, p.name FROM place p JOIN imported_waypoint i ON i.place_id = p.id
    WHERE (p.parent_id, i.source) = (level, origin)
      AND NOT EXISTS (SELECT FROM jsonb_to_recordset(waypoints) AS g (name text) WHERE g.name = p.name)
  LOOP
    BEGIN
      -- The landings of a lift are imported after the waypoints, and made again.
      DELETE FROM place WHERE id = stale.id AND NOT EXISTS (
        SELECT FROM link l LEFT JOIN imported_link i ON i.link_id = l.id
        WHERE stale.id IN (l.a_id, l.b_id) AND (i.link_id IS NULL OR l.lane_graph IS NOT NULL));
      CONTINUE WHEN FOUND;
    EXCEPTION WHEN foreign_key_violation THEN
      NULL;
    END;
    RAISE WARNING 'kept the waypoint "%", which the file no longer has, because it is in use', stale.name;
  END LOOP;
END
$$;
COMMENT ON FUNCTION _import_network IS 'Makes the waypoints and links that a source has on a floor the given ones.';

-- The planner cannot tell how many waypoints a floor has, and its nested loops took quadratic time.
CREATE OR REPLACE FUNCTION _exported_lanes(level bigint, graph integer)
RETURNS TABLE (a_id bigint, b_id bigint, one_way boolean, cost float8, properties jsonb)
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT SET jit = off SET enable_nestloop = off AS $$
  WITH waypoint AS (SELECT id FROM place_shapes WHERE kind = 'waypoint' AND floor_id = level AND footprint IS NOT NULL)
  SELECT l.a_id, l.b_id, l.one_way, l.cost, coalesce(i.properties, '{}')
  FROM link l LEFT JOIN imported_link i ON i.link_id = l.id
  WHERE l.a_id IN (TABLE waypoint) AND l.b_id IN (TABLE waypoint) AND coalesce(l.lane_graph, graph) = graph
  ORDER BY l.id
$$;
COMMENT ON FUNCTION _exported_lanes IS 'The links between a floor''s waypoints that are in one lane graph, or in none.';

CREATE OR REPLACE FUNCTION _exported_waypoints(level bigint, origin text, graph integer)
RETURNS TABLE (id bigint, name text, x float8, y float8, properties jsonb)
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT SET jit = off SET enable_nestloop = off AS $$
  SELECT p.id, p.name, ST_X(ST_Centroid(p.footprint)), ST_Y(ST_Centroid(p.footprint)), coalesce(i.properties, '{}')
  FROM place p LEFT JOIN imported_waypoint i ON i.place_id = p.id
  WHERE p.id IN (SELECT unnest(ARRAY[a_id, b_id]) FROM _exported_lanes(level, graph))
     OR (p.parent_id, i.source) = (level, origin) AND p.footprint IS NOT NULL
  ORDER BY p.id
$$;
COMMENT ON FUNCTION _exported_waypoints IS 'The ends of _exported_lanes, and the other waypoints that a source has on the floor.';
