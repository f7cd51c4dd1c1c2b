CREATE OR REPLACE FUNCTION _survey_doors(floor_id bigint)
RETURNS TABLE (link_id bigint, a_id bigint, b_id bigint, location geometry, span geometry, width float8)
AS 'MODULE_PATHNAME', 'errand_survey_doors' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION _survey_doors IS 'The openings between a floor''s rooms, each with the link that stands for it already.';

CREATE OR REPLACE FUNCTION _add_doorway(floor_id bigint, door text, location geometry) RETURNS bigint
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  INSERT INTO place (name, kind, parent_id, footprint)
  VALUES (_unused_name(left(door, 180) || ' doorway', floor_id), 'waypoint', floor_id, location) RETURNING id
$$;
COMMENT ON FUNCTION _add_doorway IS 'Adds the waypoint that a door leads to while it does not join two rooms, so that it stays a link and can be closed.';

CREATE OR REPLACE FUNCTION _hang_in_doorway(link_id bigint) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  -- The waypoint of a one-way door lies a little way beyond it, which keeps its direction. One of the two rooms may
  -- have grown over the door already, so both are asked.
  UPDATE link l SET b_id = _add_doorway(_floor_of(b.id), coalesce(l.name, 'Door ' || l.id), (
    SELECT ST_Translate(middle, sum(sign * ST_X(inside)), sum(sign * ST_Y(inside)))
    FROM ST_Centroid(l.span) AS middle, (VALUES (-1, a.footprint), (1, b.footprint)) AS side (sign, room),
      coalesce(CASE WHEN l.one_way THEN ST_ClosestPoint(ST_Buffer(room, -0.1), middle) END, middle) AS inside
    GROUP BY middle))
  FROM place a, place b WHERE (l.id, a.id, b.id) = ($1, l.a_id, l.b_id) AND b.kind IN ('room', 'corridor');
  DELETE FROM absent_link a WHERE a.link_id = $1;
$$;
COMMENT ON FUNCTION _hang_in_doorway IS 'Makes a door between two rooms lead to a waypoint in it.';

CREATE OR REPLACE FUNCTION _lies_in_doorway(location geometry, span geometry) RETURNS boolean
-- Metres: a surveyed door lies within its wall's thickness of a drawn one, and the middle of the next door is farther.
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE RETURN ST_DWithin(location, span, 0.35);
COMMENT ON FUNCTION _lies_in_doorway IS 'Whether an opening at this location is the door with this span.';

CREATE OR REPLACE FUNCTION _store_doors(floor_id bigint) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  rooms CONSTANT bigint[] := _room_ids(floor_id);
  earlier CONSTANT bigint[] := ARRAY(SELECT id FROM link WHERE span IS NOT NULL AND a_id = ANY (rooms) AND b_id = ANY (rooms));
  hung CONSTANT bigint[] := ARRAY(SELECT l.id FROM link l JOIN place b ON (b.id, b.kind) = (l.b_id, 'waypoint')
                                  WHERE l.span IS NOT NULL AND l.a_id = ANY (rooms));
  door record;
  doorway place;
  shown bigint[] := '{}'::bigint[];
  doorways bigint[] := '{}'::bigint[];
BEGIN
  FOR door IN SELECT * FROM _survey_doors(floor_id) LOOP
    IF door.link_id IS NULL THEN
      SELECT id INTO door.link_id FROM link WHERE id = ANY (hung) AND id <> ALL (shown) AND _lies_in_doorway(door.location, span)
      ORDER BY ST_Distance(span, door.location), id LIMIT 1;
      SELECT p.* INTO doorway FROM link l JOIN place p ON p.id = l.b_id WHERE l.id = door.link_id;
      IF FOUND THEN
        doorways := doorways || doorway.id;
        IF _room_to_hold(doorway.footprint, NULL, ARRAY(SELECT id FROM place WHERE id IN (door.a_id, door.b_id)
                                                        AND footprint IS NOT NULL), door.b_id) = door.a_id THEN
          SELECT door.b_id, door.a_id INTO door.a_id, door.b_id;
        END IF;
      END IF;
    END IF;
    IF door.link_id IS NULL THEN
      INSERT INTO link (a_id, b_id, location, span, width) VALUES (door.a_id, door.b_id, door.location, door.span, door.width);
    ELSE
      UPDATE link SET (a_id, b_id, location, span, width) = (door.a_id, door.b_id, door.location, door.span, door.width)
      WHERE id = door.link_id
        AND (a_id, b_id, location, span, width) IS DISTINCT FROM (door.a_id, door.b_id, door.location, door.span, door.width);
      shown := shown || door.link_id;
    END IF;
  END LOOP;
  DELETE FROM absent_link WHERE link_id = ANY (shown);
  PERFORM _retire_links(ARRAY(SELECT unnest(earlier) EXCEPT SELECT unnest(shown)), shut => false), _retire_waypoints(doorways);
END
$$;
COMMENT ON FUNCTION _store_doors IS 'Gives each opening between a floor''s rooms one link. A door keeps its id and settings, and one that is in use does so even while the map does not show it.';

CREATE OR REPLACE FUNCTION _fit_floor_to_rooms(floor_id bigint) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  mapped boolean := EXISTS (SELECT FROM grid g WHERE g.floor_id = _fit_floor_to_rooms.floor_id);
  outlined bigint[] := (_rooms_of_floor(floor_id)).outlined;
  rest bigint;
BEGIN
  IF mapped THEN
    rest := _rest_of_floor(floor_id);
    PERFORM _store_doors(floor_id);
    -- The room that load_grid made goes once the footprints leave it no floor with a way in.
    IF outlined <> '{}' AND NOT EXISTS (
      SELECT FROM link l WHERE rest IN (a_id, b_id) AND span IS NOT NULL AND (a_id = ANY (outlined) OR b_id = ANY (outlined))
    ) THEN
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
