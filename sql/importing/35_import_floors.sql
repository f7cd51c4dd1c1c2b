-- The server's side of `errand import map`, `rooms`, `keepout` and `speed`. PostGIS is called from here, since
-- the program cannot know which schema holds it.

CREATE OR REPLACE FUNCTION _take_import_turn(subject text) RETURNS void
LANGUAGE sql STRICT RETURN pg_advisory_xact_lock(hashtextextended('errand import ' || subject, 0));
COMMENT ON FUNCTION _take_import_turn IS 'Makes imports of one thing wait for each other, even before it has a row to lock.';

CREATE OR REPLACE FUNCTION _claim_floor(floor text) RETURNS bigint
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _take_import_turn('floor ' || regexp_replace(floor, '^.*/', ''));
  RETURN ensure_floor(floor);
END
$$;
COMMENT ON FUNCTION _claim_floor IS 'The id of a floor, which is added if missing. Other imports of it wait for this transaction.';

CREATE OR REPLACE FUNCTION _import_rooms(floor text, names text[], kinds text[], outlines text[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  level bigint := _floor_id(floor);
  footprints geometry[] := outlines::geometry[];
  map geometry := (SELECT ST_Collect(bounds) FROM tile WHERE floor_id = level);
  off_map text[];
BEGIN
  IF map IS NULL THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('floor "%s" has no map', floor),
      HINT = 'Doors are derived from the map, so import that first.';
  END IF;
  FOR n IN 1 .. cardinality(footprints) LOOP
    CONTINUE WHEN ST_IsValid(footprints[n], 0);
    RAISE WARNING 'mended the outline of "%": %', names[n], ST_IsValidReason(footprints[n]);
    footprints[n] := ST_CollectionExtract(ST_MakeValid(footprints[n]), 3);
  END LOOP;
  off_map := ARRAY(SELECT name FROM unnest(names, footprints) AS room (name, footprint) WHERE NOT footprint && map);
  IF cardinality(off_map) = cardinality(names) THEN
    RAISE invalid_parameter_value USING MESSAGE = format('no room lies on the map of floor "%s"', floor),
      HINT = 'Coordinates are the map''s metres, not pixels or degrees.';
  ELSIF cardinality(off_map) > 0 THEN
    RAISE WARNING 'off the map: %', array_to_string(off_map, ', ');
  END IF;
  PERFORM set_rooms(floor, names, kinds, footprints);
END
$$;
COMMENT ON FUNCTION _import_rooms IS 'set_rooms for outlines in well-known text, which are mended where they cross themselves.';

CREATE OR REPLACE FUNCTION _areas_of_boxes(
  corners integer[], resolution float8, origin_x float8, origin_y float8, yaw float8)
RETURNS SETOF geometry LANGUAGE sql IMMUTABLE STRICT SET search_path FROM CURRENT AS $$
  -- The union is taken in whole cells, where it is exact.
  SELECT ST_Affine(ST_Simplify(part.geom, 0), resolution * cos(yaw), -resolution * sin(yaw),
                   resolution * sin(yaw), resolution * cos(yaw), origin_x, origin_y)
  FROM ST_Dump((
    SELECT ST_Union(ST_MakeEnvelope(corners[n], corners[n + 1], corners[n + 2], corners[n + 3]))
    FROM generate_series(1, cardinality(corners), 4) AS n)) AS part
$$;
COMMENT ON FUNCTION _areas_of_boxes IS 'The polygons that boxes of cells (x0, y0, x1, y1, x0 ...) add up to, in floor coordinates.';
