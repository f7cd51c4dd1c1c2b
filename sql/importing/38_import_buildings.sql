-- The server's side of `errand import building`.

CREATE OR REPLACE FUNCTION _import_building(building text) RETURNS bigint
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _take_import_turn('building ' || building);
  BEGIN
    RETURN _place_id(building, '{building}');
  EXCEPTION WHEN undefined_object THEN
    RETURN add_place(building, 'building');
  END;
END
$$;
COMMENT ON FUNCTION _import_building IS 'The id of a building, which is added if it is missing.';

CREATE OR REPLACE FUNCTION _import_level(building bigint, floor text, elevation float8) RETURNS bigint
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  level bigint;
BEGIN
  PERFORM _take_import_turn('floor ' || floor);
  UPDATE place SET z_min = elevation WHERE (name, kind, parent_id) = (floor, 'floor', building) RETURNING id INTO level;
  IF FOUND THEN
    RETURN level;
  END IF;
  IF EXISTS (SELECT FROM place WHERE (name, kind) = (floor, 'floor')) THEN
    RAISE NOTICE 'another floor is named "%"; write this one as ''%/%''', floor, _place_path(building), floor;
  END IF;
  RETURN add_place(floor, 'floor', _place_path(building), z_min => elevation);
END
$$;
COMMENT ON FUNCTION _import_level IS 'The id of a building''s floor, which is added if it is missing.';

CREATE OR REPLACE FUNCTION _import_lift(
  building bigint, lift text, centre_x float8, centre_y float8, turn float8, width float8, depth float8)
RETURNS bigint LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  cabin geometry := ST_Translate(
    ST_Rotate(ST_MakeEnvelope(-width / 2, -depth / 2, width / 2, depth / 2), turn), centre_x, centre_y);
  stored bigint;
BEGIN
  UPDATE place SET footprint = cabin WHERE (name, kind, parent_id) = (lift, 'lift', building) RETURNING id INTO stored;
  RETURN coalesce(stored, add_place(lift, 'lift', _place_path(building), cabin));
END
$$;
COMMENT ON FUNCTION _import_lift IS 'The id of a building''s lift, which is added if it is missing. Its footprint is its cabin.';

CREATE OR REPLACE FUNCTION _import_landings(level bigint, lifts bigint[], cabins text[]) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  -- Robots that roam come to a lift through the room, and those that keep to lanes through the waypoint.
  SELECT _import_links(level, 'Open-RMF lifts', coalesce(jsonb_agg(
    jsonb_build_object('a_id', way_in, 'b_id', stop.lift, 'location', cabin.footprint::text)), '[]'))
  FROM unnest(lifts, cabins) AS stop (lift, name)
  JOIN place cabin ON (cabin.name, cabin.parent_id) = (stop.name, level),
    unnest(ARRAY[_room_at(level, cabin.footprint), cabin.id]) AS way_in
  WHERE way_in IS NOT NULL
$$;
COMMENT ON FUNCTION _import_landings IS 'Links the lifts that stop on a floor to their cabins'' waypoints, and to the rooms around those.';

CREATE OR REPLACE FUNCTION _survey_level(
  level bigint, landmarks text[], OUT names text[], OUT kinds text[], OUT footprints geometry[])
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
  floor text := (SELECT left(name, 150) FROM place WHERE id = level);
  used text[] := ARRAY(SELECT name FROM place WHERE parent_id = level
                       UNION SELECT name FROM room_origin WHERE place_id = ANY (_room_ids(level)));
  room record;
  room_name text;
  number integer := 0;
BEGIN
  names := '{}';
  kinds := '{}';
  footprints := '{}';
  FOR room IN SELECT * FROM _survey_rooms(level, '{}', '{}') LOOP
    SELECT min(name) INTO room_name FROM room_origin WHERE place_id = room.place_id AND source = 'given';
    IF room_name IS NULL AND room.kind = 'room' THEN
      SELECT left(p.name, 195) || ' area' INTO room_name
      FROM unnest(landmarks) WITH ORDINALITY AS landmark (name, position)
      JOIN place p ON (p.name, p.parent_id) = (landmark.name, level)
      WHERE ST_Intersects(room.footprint, p.footprint) AND left(p.name, 195) || ' area' <> ALL (used || names)
      ORDER BY position LIMIT 1;
    END IF;
    WHILE room_name IS NULL LOOP
      number := number + 1;
      SELECT numbered INTO room_name FROM format('%s %s %s', floor, room.kind, number) AS numbered
      WHERE numbered <> ALL (used);
    END LOOP;
    names := names || room_name;
    kinds := kinds || room.kind;
    footprints := footprints || room.footprint;
  END LOOP;
END
$$;
COMMENT ON FUNCTION _survey_level IS 'The rooms on a floor''s map as arguments for set_rooms: named as last time, else after the first of these waypoints in them, else by number.';

CREATE OR REPLACE FUNCTION _import_doors(level bigint, names text[], spans text[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  -- A derived door lies within a cell or two of the one that was drawn.
  slack CONSTANT float8 := 3 * (SELECT resolution FROM grid WHERE floor_id = level);
  room_ids CONSTANT bigint[] := _room_ids(level);
  door record;
  derived bigint;
  named bigint[] := '{}'::bigint[];
  waypoints jsonb := '[]'::jsonb;
  links jsonb := '[]'::jsonb;
BEGIN
  FOR door IN SELECT *, ST_Centroid(span) AS middle FROM unnest(names, spans::geometry[]) AS given (name, span) LOOP
    SELECT id INTO derived FROM link
    WHERE a_id = ANY (room_ids) AND b_id = ANY (room_ids) AND id <> ALL (named) AND span IS NOT NULL
      AND ST_DWithin(location, door.span, slack)
    ORDER BY ST_Distance(location, door.middle) LIMIT 1;
    IF FOUND THEN
      UPDATE link SET name = door.name, span = door.span WHERE id = derived;
      named := named || derived;
    ELSE
      -- It leads outdoors, or has one room on both sides. A link to a waypoint in it keeps it closable.
      waypoints := waypoints || jsonb_build_object(
        'name', door.name || ' doorway', 'x', ST_X(door.middle), 'y', ST_Y(door.middle));
      links := links || jsonb_build_object(
        'a_id', _nearest_room(door.middle, room_ids), 'b', door.name || ' doorway', 'name', door.name,
        'location', door.middle::text, 'span', door.span::text, 'width', ST_Length(door.span));
    END IF;
  END LOOP;
  PERFORM _import_network(level, 'Open-RMF doors', waypoints, links);
END
$$;
COMMENT ON FUNCTION _import_doors IS 'Gives drawn doors'' names and spans to the links between a floor''s rooms, and adds links for the others.';
