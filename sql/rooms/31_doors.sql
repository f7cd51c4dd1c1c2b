CREATE OR REPLACE FUNCTION _survey_doors(floor_id bigint)
RETURNS TABLE (link_id bigint, a_id bigint, b_id bigint, location geometry, span geometry, width float8)
AS 'MODULE_PATHNAME', 'errand_survey_doors' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION _survey_doors IS 'The openings between a floor''s rooms, each with the link that stands for it already.';

CREATE OR REPLACE FUNCTION _store_doors(floor_id bigint) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  WITH door AS MATERIALIZED (
    SELECT * FROM _survey_doors($1) WITH ORDINALITY
  ), room AS MATERIALIZED (
    SELECT unnest(_room_ids($1)) AS id
  ), walled_up AS (
    DELETE FROM link l
    WHERE l.span IS NOT NULL AND l.a_id IN (TABLE room) AND l.b_id IN (TABLE room)
      AND NOT EXISTS (SELECT FROM door WHERE door.link_id = l.id)
  ), kept AS (
    UPDATE link l SET (a_id, b_id, location, span, width) = (d.a_id, d.b_id, d.location, d.span, d.width)
    FROM door d
    WHERE l.id = d.link_id
      AND (l.a_id, l.b_id, l.location, l.span, l.width) IS DISTINCT FROM (d.a_id, d.b_id, d.location, d.span, d.width)
  )
  INSERT INTO link (a_id, b_id, location, span, width)
  SELECT a_id, b_id, location, span, width FROM door WHERE link_id IS NULL ORDER BY ordinality
$$;
COMMENT ON FUNCTION _store_doors IS 'Gives each opening between a floor''s rooms one link. A door that stays keeps its id and settings.';

CREATE OR REPLACE FUNCTION _fit_floor_to_rooms(floor_id bigint) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  mapped boolean := EXISTS (SELECT FROM grid g WHERE g.floor_id = _fit_floor_to_rooms.floor_id);
  outlined bigint[] := ARRAY(SELECT id FROM place WHERE id = ANY (_room_ids(floor_id)) AND footprint IS NOT NULL);
  rest bigint;
BEGIN
  IF mapped THEN
    rest := _rest_of_floor(floor_id);
    PERFORM _store_doors(floor_id);
    -- The room that load_grid made goes once the footprints leave it no floor with a way in.
    IF outlined <> '{}' AND NOT EXISTS (SELECT FROM link WHERE rest IN (a_id, b_id) AND span IS NOT NULL) THEN
      PERFORM _remove_rooms(floor_id, ARRAY[rest]) FROM place r JOIN place f ON f.id = r.parent_id
      WHERE r.id = rest AND r.name = left(f.name, 195) || ' room';
      rest := NULL;
    END IF;
  END IF;
  PERFORM _sort_contents(outlined || rest, outlined, rest);
  PERFORM cut_tiles(_place_path(floor_id));
END
$$;
COMMENT ON FUNCTION _fit_floor_to_rooms IS 'Brings doors, contents and tiles into line with the footprints of a floor''s rooms.';

CREATE OR REPLACE VIEW doors AS
SELECT l.id, f.name AS floor, a.name AS a, b.name AS b, l.width, l.closed, l.name, l.location, l.span, f.id AS floor_id
FROM link l
JOIN place a ON a.id = l.a_id AND a.kind IN ('room', 'corridor')
JOIN place b ON b.id = l.b_id AND b.kind IN ('room', 'corridor')
LEFT JOIN place f ON f.id = _floor_of(a.id);
COMMENT ON VIEW doors IS 'The links between rooms and corridors. The id is the one that set_link_closed takes.';

CREATE OR REPLACE FUNCTION find_doors(floor text) RETURNS integer
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  level bigint := _floor_id(floor);
BEGIN
  PERFORM _lock_grid(level);
  IF NOT EXISTS (SELECT FROM grid WHERE floor_id = level) THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('floor "%s" has no map to find doors in', floor),
      HINT = 'Load its grid first, or add the doors with add_link.';
  END IF;
  PERFORM _fit_floor_to_rooms(level);
  RETURN (SELECT count(*) FROM doors WHERE floor_id = level);
END
$$;
COMMENT ON FUNCTION find_doors IS 'Works out a floor''s doors from its map and the footprints of its rooms, and returns their number.';
