-- A building from a drawing: its floors and lifts, each floor's map, rooms and doors, and the lifts' landings.

CREATE OR REPLACE FUNCTION import_place(
  name text, kind text, parent text DEFAULT NULL, footprint geometry DEFAULT NULL, z_min float8 DEFAULT NULL)
RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  given CONSTANT jsonb := jsonb_strip_nulls(jsonb_build_object('name', name, 'footprint', footprint::text, 'z_min', z_min));
  stored bigint;
  settings jsonb;
BEGIN
  IF num_nulls(name, kind) > 0 THEN
    RETURN NULL;
  END IF;
  PERFORM _check_argument(kind IN ('building', 'floor', 'lift'), 'kind must be building, floor or lift'), _take_import_turn();
  BEGIN
    stored := _place_id(concat(_place_path(_place_id(parent)) || '/', name), ARRAY[kind]);
  EXCEPTION WHEN undefined_object THEN
    SELECT min(p.id) INTO stored FROM place p JOIN place_origin o ON o.place_id = p.id
    WHERE (p.kind, o.stated ->> 'name') = (import_place.kind, import_place.name)
      AND (parent IS NULL OR p.parent_id = (SELECT _place_id(parent)));
  END;
  SELECT _merge_edits(present, coalesce(o.stated, present), given) INTO settings
  FROM place p LEFT JOIN place_origin o ON o.place_id = p.id,
    jsonb_strip_nulls(jsonb_build_object('name', p.name, 'footprint', p.footprint::text, 'z_min', p.z_min)) AS present
  WHERE p.id = stored;

  IF stored IS NULL THEN
    stored := add_place(name, kind, parent, footprint, z_min);
    IF EXISTS (SELECT FROM place p WHERE (p.name, p.kind) = (import_place.name, import_place.kind) AND id <> stored) THEN
      RAISE NOTICE 'another % is named "%"; write this one as ''%''', kind, name, _place_path(stored);
    END IF;
  ELSE
    UPDATE place p SET z_min = coalesce((settings -> 'z_min')::float8, p.z_min),
      footprint = coalesce((settings ->> 'footprint')::geometry, p.footprint)
    WHERE id = stored;
  END IF;
  INSERT INTO place_origin VALUES (stored, given) ON CONFLICT (place_id) DO UPDATE SET stated = excluded.stated;
  RETURN stored;
END
$$;
COMMENT ON FUNCTION import_place IS 'The id of a building, floor or lift that a file names, even if it was renamed since. It is added as by add_place, or else updated, keeping users'' edits.';

CREATE OR REPLACE FUNCTION import_landings(floor text, source text, landings jsonb) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  level CONSTANT bigint := _floor_id(floor);
BEGIN
  PERFORM _take_import_turn();
  -- Robots that roam come to a lift through the room, and those that keep to lanes through any waypoint in its cabin.
  PERFORM _import_links(level, source, coalesce(jsonb_agg(
    jsonb_build_object('a_id', way_in, 'b_id', lift, 'location', footprint::text) ORDER BY seq, nth, by_lane), '[]'))
  FROM ROWS FROM (jsonb_to_recordset(landings) AS (lift bigint, waypoints text[])) WITH ORDINALITY AS stop (lift, waypoints, seq),
    unnest(waypoints) WITH ORDINALITY AS cabin (name, nth),
    LATERAL (SELECT id, footprint FROM place p LEFT JOIN place_origin o ON o.place_id = p.id
             WHERE (p.parent_id, p.kind, coalesce(o.stated ->> 'name', p.name)) = (level, 'waypoint', cabin.name)
             ORDER BY id LIMIT 1) waypoint,
    LATERAL (VALUES (false, CASE nth WHEN 1 THEN _room_at(level, footprint) END), (true, id)) ends (by_lane, way_in)
  WHERE way_in IS NOT NULL;
END
$$;
COMMENT ON FUNCTION import_landings IS 'Makes the landings that a source has on a floor the given ones: records of lift (an id) and waypoints (the names, as imported, of those in its cabin). The room around the first is linked too.';

CREATE OR REPLACE FUNCTION _name_drawn_rooms(level bigint, added bigint[], landmarks text[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  floor CONSTANT text := (SELECT left(name, 150) FROM place WHERE id = level);
  used text[] := ARRAY(SELECT name FROM place WHERE parent_id = level
                       UNION SELECT name FROM room_origin WHERE place_id = ANY (_room_ids(level)));
  room place;
  room_name text;
  number integer := 0;
BEGIN
  FOR room IN SELECT * FROM place WHERE id = ANY (added) ORDER BY id LOOP
    SELECT left(p.name, 195) || ' area' INTO room_name
    FROM unnest(landmarks) WITH ORDINALITY AS landmark (name, position)
    JOIN place p ON (p.name, p.parent_id) = (landmark.name, level)
    WHERE room.kind = 'room' AND ST_Intersects(room.footprint, p.footprint) AND left(p.name, 195) || ' area' <> ALL (used)
    ORDER BY position LIMIT 1;
    WHILE room_name IS NULL LOOP
      number := number + 1;
      SELECT numbered INTO room_name FROM format('%s %s %s', floor, room.kind, number) AS numbered
      WHERE numbered <> ALL (used);
    END LOOP;
    used := used || room_name;
    UPDATE place SET name = room_name WHERE id = room.id;
    UPDATE room_origin SET source = 'given', name = room_name WHERE place_id = room.id;
  END LOOP;
END
$$;
COMMENT ON FUNCTION _name_drawn_rooms IS 'Names new rooms after the first of these waypoints in them, else by number, in the way that _follow_map knows them by.';

CREATE OR REPLACE FUNCTION _drawn_door(level bigint, name text, span geometry) RETURNS bigint
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT AS $$
  -- Version 0.1.0 noted no origin for a door between two rooms.
  SELECT id FROM link l LEFT JOIN imported_link i ON i.link_id = l.id
  WHERE l.a_id = ANY (_room_ids(level)) AND l.span IS NOT NULL AND (
    coalesce(i.stated ->> 'name', l.name) = $2 OR i.link_id IS NOT NULL AND l.span = $3)
  ORDER BY coalesce(i.stated ->> 'name', l.name) = $2 DESC, id LIMIT 1
$$;
COMMENT ON FUNCTION _drawn_door IS 'The link that an earlier import made of the door with this name, or else with this span.';

CREATE OR REPLACE FUNCTION _import_doors(level bigint, names text[], spans geometry[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  origin CONSTANT text := 'Open-RMF doors';
  known bigint[] := '{}'::bigint[];
  door bigint;
  gone bigint[];
  doorways bigint[];
BEGIN
  -- Doors that are known move to where they are drawn now, so that the survey matches them there.
  FOR n IN 1 .. cardinality(names) LOOP
    door := _drawn_door(level, names[n], spans[n]);
    known := known || CASE WHEN door <> ALL (array_remove(known, NULL)) THEN door END;
    UPDATE link SET span = spans[n], location = ST_Centroid(spans[n]) WHERE id = known[n] AND NOT span = spans[n];
  END LOOP;
  gone := ARRAY(SELECT link_id FROM imported_link WHERE (floor_id, source) = (level, origin) EXCEPT SELECT unnest(known));
  UPDATE link l SET name = NULL WHERE id = ANY (gone) AND name = _stated_settings(l) ->> 'name';
  DELETE FROM imported_link WHERE link_id = ANY (gone);
  WITH unused AS (
    DELETE FROM link USING place p WHERE link.id = ANY (gone) AND link.id <> ALL (_links_to_keep(gone))
      AND (p.id, p.kind) = (b_id, 'waypoint')
    RETURNING b_id
  )
  SELECT array_agg(b_id) INTO doorways FROM unused;
  PERFORM _retire_waypoints(doorways), _fit_floor_to_rooms(level);

  FOR n IN 1 .. cardinality(names) LOOP
    door := coalesce((SELECT id FROM link WHERE id = known[n]), (
      SELECT id FROM link WHERE a_id = ANY (_room_ids(level)) AND id <> ALL (array_remove(known, NULL))
        AND span IS NOT NULL AND _lies_in_doorway(location, spans[n])
      ORDER BY ST_Distance(location, ST_Centroid(spans[n])) LIMIT 1));
    IF door IS NULL THEN
      -- It leads outdoors, or has one room on both sides.
      INSERT INTO link (a_id, b_id, location, width)
      VALUES (_nearest_room(ST_Centroid(spans[n]), _room_ids(level)), _add_doorway(level, names[n], ST_Centroid(spans[n])),
              ST_Centroid(spans[n]), ST_Length(spans[n]))
      RETURNING id INTO door;
    END IF;
    known[n] := door;
    UPDATE link l SET span = spans[n], name = _merge_edits(_link_settings(l), _stated_settings(l),
                                                           jsonb_build_object('name', names[n])) ->> 'name'
    WHERE id = door;
    INSERT INTO imported_link (link_id, floor_id, source, stated) VALUES (door, level, origin, jsonb_build_object('name', names[n]))
    ON CONFLICT (link_id) DO UPDATE SET stated = excluded.stated;
  END LOOP;

  -- A user who has named an opening knows better than the file what is in it.
  UPDATE link SET is_gap = NOT is_gap
  WHERE a_id = ANY (_room_ids(level)) AND span IS NOT NULL
    AND CASE WHEN id = ANY (known) THEN is_gap ELSE name IS NULL AND NOT is_gap END;
  PERFORM _hang_in_doorway(link_id) FROM absent_link WHERE link_id = ANY (known);
  UPDATE place p SET footprint = l.location FROM link l
  WHERE l.id = ANY (known) AND NOT l.one_way AND (p.id, p.kind) = (l.b_id, 'waypoint') AND NOT p.footprint = l.location;
END
$$;
COMMENT ON FUNCTION _import_doors IS 'Works out a floor''s doors, gives them the names and spans of the drawn ones, adds links for the other drawn ones, and marks the rest as gaps.';

CREATE OR REPLACE FUNCTION import_drawing(
  floor text, cells bytea, shut_cells bytea, width integer, height integer, resolution float8, origin_x float8,
  origin_y float8, door_names text[], door_spans geometry[], landmarks text[])
RETURNS void LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  level CONSTANT bigint := _floor_id(floor);
BEGIN
  PERFORM _check_argument(cardinality(door_names) = cardinality(door_spans), 'each door needs a name and a span');
  PERFORM _check_name('a door''s name', coalesce(name, '')), _check_geometry('a door''s span', span, '{LINESTRING}')
  FROM unnest(door_names, door_spans) AS door (name, span);
  PERFORM _take_import_turn();
  PERFORM load_grid(floor, shut_cells, width, height, resolution, origin_x, origin_y);
  PERFORM _name_drawn_rooms(level, added, landmarks) FROM _follow_map(level, redraw => true);
  PERFORM load_grid(floor, cells, width, height, resolution, origin_x, origin_y);
  PERFORM _import_doors(level, door_names, door_spans);
END
$$;
COMMENT ON FUNCTION import_drawing IS 'Gives a floor the map, rooms and doors of a drawing, and keeps users'' edits. cells is as for load_grid, and shut_cells is the same with a wall across each door. A new room is named after the first of the landmarks, names of waypoints, that it holds.';
