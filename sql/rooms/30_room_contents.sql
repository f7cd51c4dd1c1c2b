CREATE OR REPLACE FUNCTION _room_ids(floor_id bigint) RETURNS bigint[]
LANGUAGE sql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
  WITH RECURSIVE inside (id) AS (
    SELECT $1
    UNION
    SELECT p.id FROM place p JOIN inside ON p.parent_id = inside.id WHERE p.kind IN ('room', 'corridor')
  )
  SELECT ARRAY(SELECT id FROM inside WHERE id <> $1 ORDER BY id)
$$;
COMMENT ON FUNCTION _room_ids IS 'The rooms and corridors of a floor.';

CREATE OR REPLACE FUNCTION _nearest_room(shape geometry, among bigint[]) RETURNS bigint
LANGUAGE sql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT coalesce(
    (SELECT id FROM place WHERE ST_Intersects(footprint, shape) AND id = ANY (among)
     ORDER BY ST_Area(ST_Intersection(footprint, shape)) DESC, ST_Area(footprint), id LIMIT 1),
    (SELECT id FROM place WHERE id = ANY (among) ORDER BY ST_Distance(footprint, shape), id LIMIT 1))
$$;
COMMENT ON FUNCTION _nearest_room IS 'The room, among these, that covers most of a shape, or else lies nearest to it.';

CREATE OR REPLACE FUNCTION _room_to_hold(location geometry, holder bigint, among bigint[], rest bigint)
RETURNS bigint LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  -- A cupboard against a wall is solid on the map, and so lies just outside its room's footprint.
  beside CONSTANT float8 := 1.5;
  gap float8 := (SELECT ST_Distance(footprint, location) FROM place WHERE id = holder AND id = ANY (among));
  nearest bigint;
BEGIN
  IF gap = 0 OR location IS NULL THEN
    RETURN holder;
  END IF;
  nearest := _nearest_room(location, among);
  IF (SELECT ST_Intersects(footprint, location) FROM place WHERE id = nearest) THEN
    RETURN nearest;
  END IF;
  RETURN CASE WHEN gap <= beside THEN holder ELSE coalesce(rest, nearest, holder) END;
END
$$;
COMMENT ON FUNCTION _room_to_hold IS 'The room that a thing at a location belongs in, given the room that holds it now.';

CREATE OR REPLACE FUNCTION _unused_name(wanted text, parent_id bigint) RETURNS text
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
  unused text := wanted;
  number integer := 1;
BEGIN
  WHILE EXISTS (SELECT FROM place p WHERE p.name = unused AND p.parent_id = _unused_name.parent_id) LOOP
    number := number + 1;
    unused := left(wanted, 190) || ' ' || number;
  END LOOP;
  RETURN unused;
END
$$;
COMMENT ON FUNCTION _unused_name IS 'The name, with a number after it if the parent holds a place of that name.';

CREATE OR REPLACE FUNCTION _move_into_room(place_id bigint, room_id bigint) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  old_name text := (SELECT name FROM place WHERE id = place_id AND parent_id <> room_id AND id <> room_id);
  new_name text := _unused_name(old_name, room_id);
BEGIN
  IF new_name <> old_name THEN
    RAISE NOTICE '"%" is now "%", since "%" has one of that name', _place_path(place_id), new_name, _place_path(room_id);
  END IF;
  UPDATE place SET parent_id = room_id, name = new_name WHERE id = place_id AND new_name IS NOT NULL;
END
$$;
COMMENT ON FUNCTION _move_into_room IS 'Makes a room the parent of a place, which is numbered if its name is taken there.';

CREATE OR REPLACE FUNCTION _sort_contents(holders bigint[], among bigint[], rest bigint) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _move_into_room(id, _room_to_hold(_to_floor(id, ST_PointOnSurface(footprint)), parent_id, among, rest))
  FROM place WHERE parent_id = ANY (holders) AND kind NOT IN ('room', 'corridor');

  UPDATE object o SET place_id = moved.room
  FROM (SELECT id, _room_to_hold(location, place_id, among, rest) AS room FROM object WHERE place_id = ANY (holders)
        OFFSET 0) moved
  WHERE o.id = moved.id AND o.place_id <> moved.room;

  PERFORM _move_links(holders, among, rest);
END
$$;
COMMENT ON FUNCTION _sort_contents IS 'Moves what these rooms hold to the rooms that it now stands in.';

CREATE OR REPLACE FUNCTION _absorb_room(room_id bigint, heir_id bigint) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  reference record;
BEGIN
  UPDATE place heir SET parent_id = room.parent_id, name = _unused_name(heir.name, room.parent_id) FROM place room
  WHERE heir.id = heir_id AND room.id = room_id AND heir.parent_id = room_id;
  PERFORM _move_into_room(id, heir_id) FROM place WHERE parent_id = room_id;
  UPDATE place SET closed = true WHERE id = heir_id AND (SELECT closed FROM place WHERE id = room_id);
  DELETE FROM link WHERE (a_id, b_id) IN ((room_id, heir_id), (heir_id, room_id));
  DELETE FROM bar b USING bar own WHERE (b.place_id, own.place_id) = (room_id, heir_id)
    AND (b.robot_id = own.robot_id OR b.robot_class = own.robot_class);
  -- The catalogue knows every column that names a place, so a table added later is not forgotten.
  FOR reference IN
    SELECT conrelid::regclass AS relation, attname
    FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
    WHERE confrelid = 'place'::regclass AND connamespace = 'errand'::regnamespace
      AND conrelid NOT IN ('place'::regclass, 'room_origin'::regclass) AND attname <> 'floor_id'
  LOOP
    BEGIN
      EXECUTE format('UPDATE %s SET %2$I = $1 WHERE %2$I = $2', reference.relation, reference.attname)
      USING heir_id, room_id;
    EXCEPTION WHEN unique_violation THEN
      NULL;  -- the heir has such a row of its own, and the room's goes with the room
    END;
  END LOOP;
  DELETE FROM place WHERE id = room_id;
END
$$;
COMMENT ON FUNCTION _absorb_room IS 'Deletes a room after handing its contents, links, bars and tasks to another.';

CREATE OR REPLACE FUNCTION _inherit_closures(heirs bigint[], earlier place[]) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  WITH succession AS MATERIALIZED (
    SELECT heir.id, source.id AS source_id, source.closed FROM place heir, LATERAL (
      SELECT id, closed FROM unnest(earlier) e
      WHERE e.footprint IS NULL OR e.footprint && heir.footprint
        AND 2 * ST_Area(ST_Intersection(e.footprint, heir.footprint)) > ST_Area(heir.footprint)
      ORDER BY ST_Area(e.footprint), id LIMIT 1) source
    WHERE heir.id = ANY (heirs)
      AND EXISTS (SELECT FROM unnest(earlier) e WHERE e.closed OR EXISTS (SELECT FROM bar WHERE place_id = e.id))
  ), closures AS (
    UPDATE place SET closed = true WHERE id IN (SELECT id FROM succession WHERE closed)
  )
  INSERT INTO bar (place_id, robot_id, robot_class)
  SELECT s.id, robot_id, robot_class FROM succession s JOIN bar ON bar.place_id = s.source_id
$$;
COMMENT ON FUNCTION _inherit_closures IS 'Closes and bars each new room like the earlier room that held most of it.';

CREATE OR REPLACE FUNCTION _remove_rooms(floor_id bigint, leaving bigint[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  staying bigint[] := ARRAY(SELECT unnest(outlined) FROM _rooms_of_floor(floor_id) EXCEPT SELECT unnest(leaving));
  largest bigint := (SELECT id FROM place WHERE id = ANY (staying) ORDER BY ST_Area(footprint) DESC, id LIMIT 1);
  room record;
  heir bigint;
BEGIN
  -- A door would go with the wall between its rooms. _store_doors gives it rooms again where the map has any.
  PERFORM _hang_in_doorway(door) FROM unnest(_links_to_keep(ARRAY(
    SELECT id FROM link WHERE span IS NOT NULL AND (a_id = ANY (leaving) OR b_id = ANY (leaving))))) AS door;
  PERFORM _sort_contents(leaving, staying, NULL);
  FOR room IN SELECT id, footprint FROM place WHERE id = ANY (leaving) ORDER BY id LOOP
    heir := coalesce(_nearest_room(room.footprint, staying), largest, _rest_of_floor(floor_id));
    IF EXISTS (SELECT FROM object WHERE place_id = room.id) THEN
      RAISE NOTICE 'objects that have no location in "%" are now in "%"', _place_path(room.id), _place_path(heir);
    END IF;
    PERFORM _absorb_room(room.id, heir);
  END LOOP;
END
$$;
COMMENT ON FUNCTION _remove_rooms IS 'Deletes rooms, after moving what they hold to the rooms that take their place.';

CREATE OR REPLACE FUNCTION _rest_of_floor(floor_id bigint) RETURNS bigint
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  INSERT INTO place (name, kind, parent_id)
  SELECT _unused_name(left(name, 195) || ' room', id), 'room', id FROM place
  WHERE id = $1 AND NOT EXISTS (SELECT FROM place WHERE id = ANY (_room_ids($1)) AND footprint IS NULL);
  SELECT rest FROM _rooms_of_floor($1);
$$;
COMMENT ON FUNCTION _rest_of_floor IS 'The floor''s room without a footprint, which is added if there is none.';
