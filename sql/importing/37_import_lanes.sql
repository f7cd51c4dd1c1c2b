-- Waypoints and lanes from a file. A repeated import updates rows in place, so what users have attached to them survives.

CREATE OR REPLACE FUNCTION _plan_waypoints(level bigint, origin text, waypoints jsonb) RETURNS jsonb
LANGUAGE sql STRICT SET search_path FROM CURRENT SET jit = off SET enable_nestloop = off AS $$
  WITH present AS MATERIALIZED (
    SELECT p.id, p.name, p.footprint, i.source IS NOT DISTINCT FROM origin AS own,
      _waypoint_settings(p) AS settings, _stated_waypoint(p) AS stated
    FROM place p LEFT JOIN imported_waypoint i ON i.place_id = p.id WHERE (p.parent_id, p.kind) = (level, 'waypoint')
  ), given AS MATERIALIZED (
    -- A waypoint of a user or another file, with this name and at this point, is shared and left alone.
    SELECT g.*, shared.id AS shared_id,
      jsonb_strip_nulls(jsonb_build_object('name', g.name, 'footprint', ST_Point(x, y)::text, 'spot', g.spot)) AS stated
    FROM ROWS FROM (jsonb_to_recordset(waypoints)
        AS (name text, numbered boolean, x float8, y float8, spot text, properties jsonb))
      WITH ORDINALITY AS g (name, numbered, x, y, spot, properties, seq)
    LEFT JOIN present shared ON shared.name = g.name AND NOT shared.own AND ST_DWithin(shared.footprint, ST_Point(x, y), 1e-6)
  ), candidate AS (
    -- Editors number their vertices anew, so a centimetre of position says more than a number does.
    SELECT seq, id, jsonb_build_array(
      CASE WHEN numbered IS NOT TRUE THEN stated -> 'name' END,
      ST_AsText(ST_SnapToGrid((stated ->> 'footprint')::geometry, 0.01)), stated -> 'name', name) AS keys
    FROM (SELECT seq, NULL::bigint AS id, numbered, stated, name FROM given WHERE shared_id IS NULL
          UNION ALL SELECT NULL, id, false, stated, name FROM present WHERE own) both_sides
  )
  SELECT coalesce(jsonb_agg(to_jsonb(planned)), '[]') FROM (
    SELECT coalesce(g.shared_id, p.id, nextval(pg_get_serial_sequence('place', 'id'))) AS id,
      g.shared_id IS NULL AS own, g.stated, _merge_edits(p.settings, p.stated, g.stated) AS settings,
      coalesce(g.properties, '{}') AS properties
    FROM given g LEFT JOIN _pair_up((SELECT jsonb_agg(to_jsonb(c)) FROM candidate c)) pair USING (seq)
    LEFT JOIN present p ON p.id = pair.id ORDER BY seq) planned
$$;
COMMENT ON FUNCTION _plan_waypoints IS 'For each given waypoint: the id that it is to have, whether the source owns it, and its settings as stated and with users'' edits.';

CREATE OR REPLACE FUNCTION _store_waypoints(level bigint, origin text, planned jsonb, leaving bigint[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET jit = off SET enable_nestloop = off AS $$
DECLARE
  names CONSTANT text[] := ARRAY(SELECT jsonb_array_elements(planned) #>> '{settings, name}');
  ids CONSTANT bigint[] := ARRAY(SELECT (jsonb_array_elements(planned) -> 'id')::bigint);
  taken record;
BEGIN
  SELECT name, min(kind) AS kind INTO taken FROM (
    SELECT unnest(names) AS name, 'waypoint' AS kind
    UNION ALL SELECT name, kind FROM place WHERE parent_id = level AND id NOT IN (SELECT unnest(ids || leaving))
  ) all_names GROUP BY name HAVING count(*) > 1;
  IF FOUND THEN
    RAISE unique_violation USING
      MESSAGE = format('the floor already has a %s "%s", which this import did not make', taken.kind, taken.name),
      HINT = 'Rename one of the two.';
  END IF;

  -- Names may pass from one waypoint to another, so they are given up first.
  WITH renamed AS (
    UPDATE place p SET name = left(p.name, 170) || ' before ' || p.id FROM unnest(ids, names) AS wanted (id, name)
    WHERE (p.parent_id, p.name) = (level, wanted.name) AND p.id <> wanted.id
    RETURNING p.id, p.name, wanted.name AS old_name
  )
  UPDATE place_origin SET stated = stated || jsonb_build_object('name', renamed.name) FROM renamed
  WHERE place_id = renamed.id AND stated ->> 'name' = renamed.old_name;

  WITH waypoint AS (
    SELECT * FROM jsonb_to_recordset(planned) AS w (id bigint, own boolean, stated jsonb, settings jsonb, properties jsonb)
    WHERE own
  ), places AS (
    INSERT INTO place AS p (id, name, kind, parent_id, footprint)
    SELECT id, settings ->> 'name', 'waypoint', level, (settings ->> 'footprint')::geometry FROM waypoint
    ON CONFLICT (id) DO UPDATE SET name = excluded.name, footprint = excluded.footprint
    WHERE (p.name, p.footprint) IS DISTINCT FROM (excluded.name, excluded.footprint)
  ), spots AS (
    INSERT INTO spot (place_id, kind) SELECT id, settings ->> 'spot' FROM waypoint WHERE settings ? 'spot'
    ON CONFLICT (place_id) DO UPDATE SET kind = excluded.kind
  ), no_spots AS (
    DELETE FROM spot WHERE place_id IN (SELECT id FROM waypoint WHERE NOT settings ? 'spot')
  ), origins AS (
    INSERT INTO place_origin SELECT id, stated FROM waypoint ON CONFLICT (place_id) DO UPDATE SET stated = excluded.stated
  )
  INSERT INTO imported_waypoint SELECT id, origin, properties FROM waypoint
  ON CONFLICT (place_id) DO UPDATE SET properties = excluded.properties;
END
$$;
COMMENT ON FUNCTION _store_waypoints IS 'Stores what _plan_waypoints returned. The leaving waypoints give way where their names are needed.';

CREATE OR REPLACE FUNCTION _reversed(l link) RETURNS link
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  turned link := l;
BEGIN
  turned.a_id := l.b_id;
  turned.b_id := l.a_id;
  turned.orientation := CASE l.orientation WHEN 'forward' THEN 'backward' WHEN 'backward' THEN 'forward' END;
  RETURN turned;
END
$$;
COMMENT ON FUNCTION _reversed IS 'A two-way lane as seen from its other end.';

CREATE OR REPLACE FUNCTION _lane_line(l link) RETURNS geometry
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT ST_MakeLine(ST_Centroid(a.footprint), ST_Centroid(b.footprint)) FROM place a, place b
  WHERE (a.id, a.kind, b.id, b.kind) = (l.a_id, 'waypoint', l.b_id, 'waypoint')
$$;
COMMENT ON FUNCTION _lane_line IS 'A lane''s line from a to b; NULL for any other link.';

CREATE OR REPLACE FUNCTION _takes_over(heir link, gone link) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  -- Metres by which a lane that was drawn again, or divided at a new vertex, may leave its old line.
  drift CONSTANT float8 := 0.3;
  new_line CONSTANT geometry := _lane_line(heir);
  old_line CONSTANT geometry := _lane_line(gone);
BEGIN
  IF old_line IS NULL THEN
    RETURN heir.b_id = gone.b_id;  -- landings of one lift
  END IF;
  RETURN heir.lane_graph IS NOT DISTINCT FROM gone.lane_graph AND ST_DWithin(new_line, old_line, drift)
    AND (ST_Covers(ST_Buffer(old_line, drift), new_line) OR ST_Covers(ST_Buffer(new_line, drift), old_line))
    AND (NOT (heir.one_way AND gone.one_way)
         OR cos(ST_Azimuth(ST_StartPoint(new_line), ST_EndPoint(new_line))
                - ST_Azimuth(ST_StartPoint(old_line), ST_EndPoint(old_line))) > 0);
END
$$;
COMMENT ON FUNCTION _takes_over IS 'Whether a new lane or landing leads where one that has left the file led.';

CREATE OR REPLACE FUNCTION _import_links(level bigint, origin text, links jsonb) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
  earlier CONSTANT bigint[] := ARRAY(SELECT link_id FROM imported_link WHERE (floor_id, source) = (level, origin));
  pairs jsonb;
  item record;
  stored link;
  given link;
  settings jsonb;
  staying bigint[] := '{}'::bigint[];
  added bigint[] := '{}'::bigint[];
  leaving bigint[];
BEGIN
  -- A lane may have been drawn the other way round, and a landing may begin at another place of its kind.
  SELECT jsonb_object_agg(seq, id) INTO pairs FROM _pair_up((
    SELECT jsonb_agg(jsonb_build_object('seq', seq, 'id', id, 'keys', ARRAY[(a_id, b_id, lane_graph)::text,
      CASE WHEN location IS NULL THEN (least(a_id, b_id), greatest(a_id, b_id), lane_graph)::text
           ELSE (b_id, (SELECT kind = 'waypoint' FROM place WHERE place.id = a_id))::text END]))
    FROM (SELECT ordinality AS seq, NULL::bigint AS id, a_id, b_id, lane_graph, location
          FROM jsonb_populate_recordset(NULL::link, links) WITH ORDINALITY
          UNION ALL SELECT NULL, id, a_id, b_id, lane_graph, location FROM link WHERE id = ANY (earlier)) both_sides));

  FOR item IN SELECT value, (pairs -> ordinality::text)::bigint AS id FROM jsonb_array_elements(links) WITH ORDINALITY LOOP
    given := jsonb_populate_record(NULL::link, item.value);
    settings := _link_settings(given);
    IF item.id IS NULL THEN
      INSERT INTO link (a_id, b_id, location, lane_graph, one_way, cost, speed_limit, orientation)
      VALUES (given.a_id, given.b_id, given.location, given.lane_graph, given.one_way IS TRUE, given.cost,
              given.speed_limit, given.orientation)
      RETURNING id INTO item.id;
      added := added || item.id;
    ELSE
      SELECT * INTO stored FROM link WHERE id = item.id;
      IF given.a_id = stored.b_id AND given.one_way IS NOT TRUE THEN
        given := _reversed(given);
      END IF;
      settings := _merge_edits(_link_settings(stored), _stated_settings(stored), _link_settings(given));
      UPDATE link SET a_id = given.a_id, b_id = given.b_id, location = given.location, name = settings ->> 'name',
        one_way = settings ? 'one_way', cost = (settings -> 'cost')::float8,
        speed_limit = (settings -> 'speed_limit')::float8, orientation = settings ->> 'orientation'
      WHERE id = item.id AND (a_id, b_id, location, _link_settings(stored))
        IS DISTINCT FROM (given.a_id, given.b_id, given.location, settings);
      staying := staying || item.id;
    END IF;
    INSERT INTO imported_link (link_id, floor_id, source, properties, stated)
    VALUES (item.id, level, origin, coalesce(item.value -> 'properties', '{}'), _link_settings(given))
    ON CONFLICT (link_id) DO UPDATE SET properties = excluded.properties, stated = excluded.stated;
  END LOOP;

  WITH back AS (DELETE FROM absent_link WHERE link_id = ANY (staying) RETURNING *)
  UPDATE link SET closed = false FROM back WHERE id = back.link_id AND back.reopens;

  leaving := ARRAY(SELECT unnest(earlier) EXCEPT SELECT unnest(staying));
  WITH succession AS MATERIALIZED (
    SELECT heir.id, gone.id AS gone_id,
      gone.closed AND NOT EXISTS (SELECT FROM absent_link WHERE link_id = gone.id AND reopens) AS closed
    FROM unnest(_links_to_keep(leaving)) AS kept (id) JOIN link gone USING (id),
      LATERAL (SELECT id FROM link WHERE id = ANY (added) AND _takes_over(link, gone) OFFSET 0) heir
  ), closures AS (
    UPDATE link SET closed = true WHERE id IN (SELECT id FROM succession WHERE closed)
  )
  INSERT INTO bar (link_id, robot_id, robot_class)
  SELECT DISTINCT s.id, robot_id, robot_class FROM succession s JOIN bar ON bar.link_id = s.gone_id;
  PERFORM _retire_links(leaving, shut => true);
END
$$;
COMMENT ON FUNCTION _import_links IS 'Makes the lanes or landings that a source has on a floor the given ones: records with columns of link, and properties.';

CREATE OR REPLACE FUNCTION import_lanes(floor text, source text, waypoints jsonb, lanes jsonb) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
  level bigint;
  planned jsonb;
  id_of jsonb;
  leaving bigint[];
BEGIN
  PERFORM _take_import_turn();
  level := _floor_id(floor);
  PERFORM _check_argument(count(*) = count(DISTINCT name) AND bool_and(num_nulls(x, y) = 0),
                          'each waypoint needs a name of its own, an x and a y')
  FROM jsonb_to_recordset(waypoints) AS w (name text, x float8, y float8);
  planned := _plan_waypoints(level, source, waypoints);
  SELECT coalesce(jsonb_object_agg(w #>> '{stated, name}', w -> 'id'), '{}') INTO id_of FROM jsonb_array_elements(planned) AS w;
  PERFORM _check_argument(false, format('the lane from "%s" to "%s" does not join two of the waypoints', a, b))
  FROM jsonb_to_recordset(lanes) AS l (a text, b text) WHERE (id_of ?& ARRAY[a, b] AND a <> b) IS NOT TRUE;

  leaving := ARRAY(
    SELECT id FROM place JOIN imported_waypoint i ON i.place_id = id WHERE (parent_id, i.source) = (level, import_lanes.source)
    EXCEPT SELECT value::bigint FROM jsonb_each(id_of));
  PERFORM _store_waypoints(level, source, planned, leaving);
  PERFORM _import_links(level, source, coalesce(jsonb_agg(
    lane || jsonb_build_object('a_id', id_of -> (lane ->> 'a'), 'b_id', id_of -> (lane ->> 'b'))), '[]'))
  FROM jsonb_array_elements(lanes) AS lane;
  PERFORM _retire_waypoints(leaving);
END
$$;
COMMENT ON FUNCTION import_lanes IS 'Makes the waypoints and lanes that a source, such as a file, has on a floor the given ones, and keeps users'' edits. Waypoints are records of name, x, y and optionally numbered (the name is only a number), spot and properties. Lanes are records of a and b (names) and optionally one_way, cost, speed_limit, orientation, lane_graph and properties.';
