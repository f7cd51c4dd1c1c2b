CREATE OR REPLACE FUNCTION rename_place(place text, name text) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
BEGIN
  UPDATE place p SET name = rename_place.name WHERE p.id = (SELECT _place_id(rename_place.place));
EXCEPTION WHEN unique_violation THEN
  RAISE duplicate_object USING MESSAGE = format('there is a place named "%s" beside "%s" already', name, place),
    HINT = 'Choose another name, or join two rooms with merge_rooms.';
END
$$;
COMMENT ON FUNCTION rename_place IS 'Renames a room, or any other place.';

CREATE OR REPLACE FUNCTION _room_to_edit(room text) RETURNS place
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  edited place;
BEGIN
  PERFORM _lock_grid(_floor_of(_place_id(room, '{room, corridor}')));
  SELECT * INTO edited FROM place WHERE id = (SELECT _place_id(room, '{room, corridor}')) FOR UPDATE;
  IF edited.footprint IS NULL OR _floor_of(edited.id) IS NULL THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('room "%s" has no footprint on a floor', room),
      HINT = 'find_rooms and set_rooms give a floor''s rooms their footprints.';
  END IF;
  RETURN edited;
END
$$;
COMMENT ON FUNCTION _room_to_edit IS 'Locks a room that has a footprint, and its floor''s tiles.';

CREATE OR REPLACE FUNCTION merge_rooms(room text, other text, name text DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  kept place;
  joined place;
BEGIN
  IF room IS NULL OR other IS NULL THEN
    RETURN NULL;
  END IF;
  kept := _room_to_edit(room);
  joined := _room_to_edit(other);
  IF kept.id = joined.id OR _floor_of(kept.id) <> _floor_of(joined.id) THEN
    RAISE invalid_parameter_value USING MESSAGE = format('"%s" and "%s" are not two rooms of one floor', room, other);
  END IF;
  -- Routes take it that a robot can get from any part of a room to any other.
  IF NOT EXISTS (SELECT FROM link WHERE (a_id, b_id) IN ((kept.id, joined.id), (joined.id, kept.id)))
    AND NOT ST_Intersects(kept.footprint, joined.footprint) THEN
    RAISE invalid_parameter_value USING MESSAGE = format('no door joins "%s" and "%s"', room, other),
      HINT = 'Merge the rooms that lie between them first.';
  END IF;

  UPDATE place SET footprint = ST_Union(kept.footprint, joined.footprint) WHERE id = kept.id;
  INSERT INTO room_origin SELECT kept.id, o.source, o.name, o.digest FROM room_origin o
  WHERE o.place_id = joined.id AND o.source = 'given' ON CONFLICT DO NOTHING;
  PERFORM _absorb_room(joined.id, kept.id);
  PERFORM rename_place(_place_path(kept.id), name);
  PERFORM _fit_floor_to_rooms(_floor_of(kept.id));
  RETURN kept.id;
END
$$;
COMMENT ON FUNCTION merge_rooms IS 'Makes the other room, with all that it holds, part of the first, and returns that room''s id. The rooms must adjoin.';

CREATE OR REPLACE FUNCTION _lengthened(line geometry, metres float8) RETURNS geometry
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT ST_MakeLine(ARRAY[beyond[1], line, beyond[2]]) FROM (
    SELECT array_agg(ST_Translate(tip, metres * sin(ST_Azimuth(inner_point, tip)), metres * cos(ST_Azimuth(inner_point, tip)))
                     ORDER BY side) AS beyond
    FROM (VALUES (1, ST_PointN(line, 1), ST_PointN(line, 2)), (2, ST_PointN(line, -1), ST_PointN(line, -2)))
      AS ends (side, tip, inner_point)
  ) extended
$$;
COMMENT ON FUNCTION _lengthened IS 'A line carried straight on at both ends.';

CREATE OR REPLACE FUNCTION split_room(room text, cut geometry, name text, location geometry DEFAULT NULL)
RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  -- A line drawn from wall to wall by eye may stop a little short of them.
  slack CONSTANT float8 := 0.3;
  whole place;
  blade geometry;
  pieces geometry[];
  sides bigint[];
  chosen bigint;
  added bigint;
BEGIN
  IF room IS NULL OR cut IS NULL OR name IS NULL THEN
    RETURN NULL;
  END IF;
  whole := _room_to_edit(room);
  IF GeometryType(cut) <> 'LINESTRING' OR NOT _is_floor_geometry(cut) OR NOT ST_IsValid(cut, 0)
    OR GeometryType(location) <> 'POINT' OR NOT _is_floor_geometry(location) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'the cut must be a line and the location a point, in metres with SRID 0',
      HINT = 'Write the cut as ST_MakeLine(ST_Point(x1, y1), ST_Point(x2, y2)).';
  END IF;
  blade := _lengthened(ST_RemoveRepeatedPoints(ST_Force2D(cut)), slack);
  pieces := ARRAY(SELECT geom FROM ST_Dump(ST_Split(whole.footprint, blade)) ORDER BY ST_Area(geom) DESC);
  sides := ARRAY(SELECT i FROM unnest(pieces) WITH ORDINALITY AS p (piece, i) WHERE ST_DWithin(piece, blade, 1e-6) ORDER BY i);
  IF cardinality(pieces) = ST_NumGeometries(whole.footprint) THEN
    RAISE invalid_parameter_value USING MESSAGE = format('the cut does not divide "%s"', room),
      HINT = 'It must run from wall to wall. A corridor that forms a ring must be crossed twice.';
  END IF;
  chosen := CASE WHEN location IS NULL THEN sides[2]
    ELSE (SELECT i FROM unnest(sides) AS i ORDER BY ST_Distance(pieces[i], location), i LIMIT 1) END;
  IF _unused_name(name, whole.parent_id) <> name THEN
    RAISE duplicate_object USING MESSAGE = format('there is a place named "%s" beside "%s" already', name, room);
  END IF;

  UPDATE place SET footprint = ST_Union(pieces[:chosen - 1] || pieces[chosen + 1:]) WHERE id = whole.id;
  INSERT INTO place (name, kind, parent_id, footprint, z_min, z_max)
  VALUES (split_room.name, whole.kind, whole.parent_id, pieces[chosen], whole.z_min, whole.z_max)
  RETURNING id INTO added;
  PERFORM _inherit_closures(ARRAY[added], ARRAY[whole]);
  PERFORM _fit_floor_to_rooms(_floor_of(whole.id));
  RETURN added;
END
$$;
COMMENT ON FUNCTION split_room IS 'Cuts a room along a line, and returns the id of the new room: the part that holds the location, or else the smaller one. Contents and doors go to the part that they are in.';
