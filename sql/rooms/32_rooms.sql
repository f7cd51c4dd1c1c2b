CREATE OR REPLACE FUNCTION _survey_rooms(floor_id bigint, drawn bigint[], needed bigint[])
RETURNS TABLE (place_id bigint, kind text, footprint geometry, extends boolean)
AS 'MODULE_PATHNAME', 'errand_survey_rooms' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION _survey_rooms IS 'The rooms that a floor''s map shows, each with the room that it was before. Drawn rooms keep their shape, and needed ones stay apart.';

CREATE OR REPLACE FUNCTION _digest(footprint geometry) RETURNS bytea
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE RETURN sha256(ST_AsBinary(footprint, 'NDR'));
COMMENT ON FUNCTION _digest IS 'Tells one footprint from another.';

CREATE OR REPLACE FUNCTION _add_found_room(floor_id bigint, kind text, footprint geometry, number integer)
RETURNS bigint LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  WITH added AS (
    INSERT INTO place (name, kind, parent_id, footprint)
    VALUES (_unused_name(initcap(kind) || ' ' || CASE WHEN number < 10 THEN '0' ELSE '' END || number, floor_id),
            kind, floor_id, footprint)
    RETURNING *
  )
  INSERT INTO room_origin SELECT id, 'found', name, _digest(footprint) FROM added RETURNING place_id
$$;
COMMENT ON FUNCTION _add_found_room IS 'Adds a room under a name such as Room 07.';

CREATE OR REPLACE FUNCTION _follow_map(level bigint, redraw boolean, OUT present bigint[], OUT added bigint[])
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  earlier place[];
  known bigint[];
  unedited bigint[];
  drawn bigint[];
  needed bigint[];
  last_number jsonb;
  room record;
BEGIN
  PERFORM _lock_grid(level);
  present := '{}';
  added := '{}';
  earlier := ARRAY(SELECT p FROM place p WHERE id = ANY (_room_ids(level)));
  SELECT coalesce(array_agg(id), '{}'), coalesce(array_agg(id) FILTER (WHERE is_found OR is_of_drawing), '{}'),
    coalesce(array_agg(id) FILTER (WHERE NOT (is_found OR is_of_drawing AND redraw)), '{}'),
    coalesce(array_agg(id) FILTER (
      WHERE is_renamed OR closed OR EXISTS (SELECT FROM bar WHERE bar.place_id = p.id)
        OR EXISTS (SELECT FROM place WHERE parent_id = p.id) OR EXISTS (SELECT FROM object WHERE place_id = p.id)), '{}')
  INTO known, unedited, drawn, needed
  FROM unnest(earlier) p, LATERAL (
    SELECT bool_or(o.name <> p.name) AS is_renamed,
      bool_or(o.source = 'found' AND o.digest = _digest(p.footprint)) IS TRUE AS is_found,
      bool_and(o.source = 'given' AND o.digest = _digest(p.footprint) AND o.name ~ ' (area|(room|corridor) [0-9]+)$')
        IS TRUE AS is_of_drawing
    FROM room_origin o WHERE o.place_id = p.id) origin
  WHERE p.footprint IS NOT NULL;

  -- Numbers go on from the highest so far, so that a new room does not take the name of one that went.
  SELECT jsonb_object_agg(k.kind, (
    SELECT coalesce(max(substring(names.name FROM '^' || initcap(k.kind) || ' ([0-9]{1,8})$')::integer), 0)
    FROM (SELECT name FROM place WHERE id = ANY (known)
          UNION ALL SELECT name FROM room_origin WHERE place_id = ANY (known)) names))
  INTO last_number FROM unnest(ARRAY['room', 'corridor']) AS k (kind);

  FOR room IN
    SELECT *, row_number() OVER (PARTITION BY place_id IS NULL, kind ORDER BY ordinality)::integer AS number
    FROM _survey_rooms(level, drawn, needed) WITH ORDINALITY ORDER BY ordinality
  LOOP
    IF room.place_id IS NULL THEN
      room.place_id := _add_found_room(level, room.kind, room.footprint, (last_number ->> room.kind)::integer + room.number);
      added := added || room.place_id;
    ELSE
      UPDATE place SET footprint = CASE WHEN room.extends THEN ST_Union(footprint, room.footprint) ELSE room.footprint END
      WHERE id = room.place_id AND NOT footprint = room.footprint;
      UPDATE room_origin o SET digest = _digest(p.footprint) FROM place p
      WHERE p.id = room.place_id AND o.place_id = p.id AND p.id = ANY (unedited);
    END IF;
    present := present || room.place_id;
  END LOOP;

  PERFORM _inherit_closures(added, earlier);
  PERFORM _remove_rooms(level, ARRAY(SELECT unnest(known) EXCEPT SELECT unnest(present)));
END
$$;
COMMENT ON FUNCTION _follow_map IS 'Makes a floor''s rooms those that its map shows, and returns their ids and those of the new ones. The rooms of import_drawing keep their shape unless the map is a new drawing (redraw).';

CREATE OR REPLACE FUNCTION find_rooms(floor text) RETURNS integer
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  level CONSTANT bigint := _floor_id(floor);
  rooms CONSTANT bigint[] := (_follow_map(level, redraw => false)).present;
BEGIN
  PERFORM _fit_floor_to_rooms(level);
  RETURN cardinality(rooms);
END
$$;
COMMENT ON FUNCTION find_rooms IS 'Finds the rooms, corridors and doors on a floor''s map, cuts the tiles along them, and returns the number of rooms and corridors. Rooms that the floor had keep their names, contents and edits.';

CREATE OR REPLACE FUNCTION _check_given_rooms(names text[], kinds text[], footprints geometry[]) RETURNS void
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
  fault text;
BEGIN
  IF cardinality(names) <> cardinality(kinds) OR cardinality(names) <> cardinality(footprints) THEN
    RAISE invalid_parameter_value USING MESSAGE = format('there are %s names, %s kinds and %s footprints',
      cardinality(names), cardinality(kinds), cardinality(footprints)), HINT = 'Each room needs one of each.';
  END IF;
  SELECT problem INTO fault FROM (
    SELECT position, CASE
      WHEN coalesce(btrim(name), '') = '' OR length(name) > 200
        THEN format('room %s needs a name of 1 to 200 characters', position)
      WHEN count(*) OVER (PARTITION BY name) > 1 THEN format('several rooms are named "%s"', name)
      WHEN kind NOT IN ('room', 'corridor') THEN format('the kind of "%s" is "%s", not room or corridor', name, kind)
      WHEN footprint IS NULL OR GeometryType(footprint) NOT IN ('POLYGON', 'MULTIPOLYGON') OR NOT _is_floor_geometry(footprint)
        THEN format('the footprint of "%s" must be a polygon in metres, with SRID 0', name)
      WHEN NOT ST_IsValid(footprint, 0)
        THEN format('the footprint of "%s" is not valid: %s', name, ST_IsValidReason(footprint))
    END AS problem
    FROM unnest(names, kinds, footprints) WITH ORDINALITY AS given (name, kind, footprint, position)
  ) checked WHERE problem IS NOT NULL ORDER BY position LIMIT 1;
  IF FOUND THEN
    RAISE invalid_parameter_value USING MESSAGE = fault;
  END IF;
END
$$;
COMMENT ON FUNCTION _check_given_rooms IS 'Refuses arguments of set_rooms that do not describe rooms.';

CREATE OR REPLACE FUNCTION set_rooms(floor text, names text[], kinds text[], footprints geometry[]) RETURNS integer
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  level bigint := _floor_id(floor);
  known bigint[];
  earlier place[];
  targets bigint[];
  leaving bigint[];
BEGIN
  PERFORM _check_given_rooms(names, kinds, footprints);
  PERFORM _lock_grid(level);
  known := _room_ids(level);
  earlier := ARRAY(SELECT p FROM place p WHERE id = ANY (known));

  -- A name means the room that it was given to last time, whatever that is called now, or else the
  -- room of that name. The numbers that find_rooms makes up mean nothing.
  SELECT ARRAY(
    SELECT coalesce(
      (SELECT min(place_id) FROM room_origin o WHERE o.place_id = ANY (known) AND o.source = 'given' AND o.name = given.name),
      (SELECT min(id) FROM place p WHERE p.id = ANY (known) AND p.name = given.name AND NOT EXISTS (
        SELECT FROM room_origin o WHERE (o.place_id, o.source, o.name) = (p.id, 'found', p.name))))
    FROM unnest(names) WITH ORDINALITY AS given (name, position) ORDER BY position)
  INTO targets;
  leaving := ARRAY(SELECT place_id FROM room_origin WHERE place_id = ANY (known) EXCEPT SELECT unnest(targets));
  UPDATE place SET name = left(name, 170) || ' before ' || id WHERE id = ANY (leaving) AND name = ANY (names);

  WITH given AS (
    SELECT name, coalesce(kind, 'room') AS kind, ST_Force2D(footprint) AS footprint, target, position
    FROM unnest(names, kinds, footprints, targets) WITH ORDINALITY AS g (name, kind, footprint, target, position)
  ), merged AS (
    -- A footprint that was given before leaves the room alone, with any edits made since.
    SELECT target, min(kind) AS kind, CASE count(*) WHEN 1 THEN (array_agg(footprint))[1] ELSE ST_Union(footprint) END AS footprint,
      array_agg(_digest(footprint) ORDER BY name) IS DISTINCT FROM ARRAY(
        SELECT digest FROM room_origin o WHERE o.place_id = target AND o.source = 'given' ORDER BY o.name) AS changed
    FROM given WHERE target IS NOT NULL GROUP BY target
  ), kept AS (
    UPDATE place p SET kind = m.kind, footprint = CASE WHEN m.changed THEN m.footprint ELSE p.footprint END
    FROM merged m WHERE p.id = m.target AND (m.changed OR p.kind <> m.kind)
  ), added AS (
    INSERT INTO place (name, kind, parent_id, footprint)
    SELECT name, kind, level, footprint FROM given WHERE target IS NULL ORDER BY position
    RETURNING id, name
  )
  SELECT array_agg(coalesce(target, added.id) ORDER BY position) INTO targets FROM given LEFT JOIN added USING (name);

  DELETE FROM room_origin WHERE place_id = ANY (targets);
  INSERT INTO room_origin
  SELECT target, 'given', name, _digest(ST_Force2D(footprint)) FROM unnest(targets, names, footprints) AS g (target, name, footprint);
  PERFORM _inherit_closures(ARRAY(SELECT unnest(targets) EXCEPT SELECT unnest(known)), earlier);
  -- A closed or barred room stays unless the new rooms cover most of it, or it would turn into open floor.
  PERFORM _remove_rooms(level, ARRAY(
    SELECT id FROM place p WHERE id = ANY (leaving) AND (
      NOT closed AND NOT EXISTS (SELECT FROM bar WHERE place_id = p.id)
      OR ST_Area(footprint) < 2 * (SELECT sum(ST_Area(ST_Intersection(f, p.footprint))) FROM unnest(footprints) AS f))));
  PERFORM _fit_floor_to_rooms(level);
  RETURN cardinality(names);
END
$$;
COMMENT ON FUNCTION set_rooms IS 'Gives a floor these rooms in place of those from an earlier import, works out their doors, cuts the tiles along them, and returns their number. A NULL kind is room. Rooms keep their contents, and edits made since the same footprints were last given.';
