-- Planning a search, asking for one, and what a searching robot writes back.

CREATE OR REPLACE FUNCTION _search_tour(robot_id bigint, object_ids bigint[], by_tags boolean, most_spots integer DEFAULT NULL)
RETURNS TABLE (seq integer, object_id bigint, place_id bigint, geom geometry, chance float8, visit integer, area geometry,
               agg_cost float8, floor_id bigint)
AS 'MODULE_PATHNAME', 'errand_plan_search' LANGUAGE c STABLE PARALLEL SAFE ROWS 40;
COMMENT ON FUNCTION _search_tour IS 'The spots of a search in their order. Those on the floor are rectangles.';

CREATE OR REPLACE FUNCTION plan_search(robot text, objects text[], most_spots integer DEFAULT NULL)
RETURNS TABLE (seq integer, object text, place text, geom geometry, chance float8, visit integer, area geometry,
               agg_cost float8, floor text, place_id bigint, floor_id bigint)
LANGUAGE sql STABLE ROWS 40 SET search_path FROM CURRENT SET jit = off AS $$
  SELECT s.seq, (SELECT name FROM object WHERE id = s.object_id), p.name, s.geom, s.chance, s.visit,
    CASE WHEN p.kind <> 'furniture' AND ST_Dimension(p.footprint) = 2
         THEN ST_CollectionExtract(ST_Intersection(s.area, p.footprint), 3) ELSE s.area END,
    s.agg_cost, (SELECT name FROM place WHERE id = s.floor_id), s.place_id, s.floor_id
  FROM _robot_id(robot) me,
    _search_tour(me, ARRAY(SELECT DISTINCT id FROM unnest(objects) name, unnest(_object_ids(name)) id),
                 _mode_of(me) = 'tags', most_spots) s
  LEFT JOIN place p ON p.id = s.place_id
  ORDER BY s.seq
$$;
COMMENT ON FUNCTION plan_search IS 'The spots where a robot should look for objects, given by name or tag, in the order of least expected distance. A spot has a row for each object that may be there, with the same visit. area is what to sweep, and agg_cost the metres until it is swept.';

CREATE OR REPLACE FUNCTION request_search(object text, robot text DEFAULT NULL, priority integer DEFAULT 0,
                                          key text DEFAULT NULL, due timestamptz DEFAULT NULL,
                                          not_before timestamptz DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  meant bigint[] := _object_ids(object);
BEGIN
  IF object IS NULL THEN
    RETURN NULL;
  END IF;
  IF NOT EXISTS (SELECT FROM object o WHERE o.id = ANY (meant) AND o.tag IS NOT NULL) THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('"%s" has no tag to search for', object),
      HINT = 'Set errand.object.tag.';
  END IF;
  RETURN _add_task('search', object, NULL, robot, priority, key, due, not_before);
END
$$;
COMMENT ON FUNCTION request_search IS 'Has a robot look for an object, given by name or tag, and returns the task''s id. Of several with that name it looks for a missing one first.';

CREATE OR REPLACE FUNCTION _price_search(robot_id bigint, objects bigint[], OUT cost float8, OUT object_id bigint, OUT reason text)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
  SELECT tour.cost, sought.id, CASE
    WHEN sought.id IS NULL THEN 'its object has no tag to search for'
    WHEN sought.robot_id IS NOT NULL
      THEN format('%s is on board %s', sought.name, (SELECT r.name FROM robot r WHERE r.id = sought.robot_id))
    WHEN tour.cost IS NULL THEN format('%s can get to no place where %s has been seen', me.name, sought.name) END
  FROM robot me
  LEFT JOIN (SELECT * FROM object o WHERE o.id = ANY (objects) AND o.tag IS NOT NULL
             ORDER BY NOT o.missing, o.robot_id IS NOT NULL, o.id LIMIT 1) sought ON true,
  -- A robot that can get to only an unlikely corner must not underbid one that can search it all.
  LATERAL (SELECT sum(s.chance * s.agg_cost) + 1000 * (1 - sum(s.chance)) AS cost
           FROM _search_tour(me.id, array_remove(ARRAY[sought.id], NULL), _mode_of(me.id) = 'tags', 8) s) tour
  WHERE me.id = _price_search.robot_id
$$;
COMMENT ON FUNCTION _price_search IS 'Prices a search by the expected distance over its likeliest spots.';

CREATE OR REPLACE FUNCTION _checked_look(location geometry) RETURNS geometry
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT CASE WHEN ST_Dimension(location) = 2 AND _is_floor_geometry(location) THEN ST_Envelope(location)
              ELSE _checked_point(location) END
$$;
COMMENT ON FUNCTION _checked_look IS 'The bounds of an area, or else a finite point.';

CREATE OR REPLACE FUNCTION report_vain_look(object text, place text, location geometry DEFAULT NULL) RETURNS void
LANGUAGE sql SECURITY DEFINER SET search_path FROM CURRENT AS $$
  INSERT INTO vain_look (object_id, place_id, location)
  SELECT sought, holder, _to_place(holder, _checked_look(location))
  FROM _seen_object_id(object) sought, _place_id(place) holder WHERE num_nulls(sought, holder) = 0
$$;
COMMENT ON FUNCTION report_vain_look IS 'Records that someone looked for an object in a place, or on its floor at a point or in an area, and it was not there.';

CREATE OR REPLACE FUNCTION record_vain_look(robot text, task bigint, token bigint, place_id bigint, location geometry)
RETURNS void LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  held task := _held_task(robot, task, token);
BEGIN
  INSERT INTO vain_look (object_id, place_id, location)
  SELECT o.id, p.id, _to_place(p.id, _checked_look(record_vain_look.location))
  FROM object o, place p WHERE o.id = held.object_id AND p.id = record_vain_look.place_id;
END
$$;
COMMENT ON FUNCTION record_vain_look IS 'For a robot''s client: it has swept a spot without hearing its task''s object.';

CREATE OR REPLACE FUNCTION record_missing(robot text, task bigint, token bigint) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  held task := _held_task(robot, task, token);
BEGIN
  UPDATE object SET missing = true WHERE id = held.object_id AND robot_id IS NULL AND NOT missing;
END
$$;
COMMENT ON FUNCTION record_missing IS 'For a robot''s client: its task''s object is not where the database has it.';

CREATE OR REPLACE FUNCTION _place_of_reading(heard object, floor_id bigint, fix geometry, error float8,
                                             OUT place_id bigint, OUT location geometry)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  stored geometry := _to_floor(heard.place_id, heard.location);
  holder place_shapes := (SELECT p FROM place_shapes p WHERE p.id = heard.place_id);
BEGIN
  -- A reading is vague. If it fits what is stored, that is confirmed and not replaced.
  IF holder.floor_id = floor_id AND NOT heard.missing THEN
    place_id := holder.id;
    location := heard.location;
    IF holder.kind = 'furniture' THEN
      stored := coalesce(stored, _footprint_around(holder.id));
    END IF;
    IF ST_DWithin(stored, fix, 1.5 * error) THEN
      RETURN;
    END IF;
  END IF;
  SELECT p.id, ST_ClosestPoint(p.footprint, fix) INTO place_id, location
  FROM place_shapes p JOIN place above ON above.id = p.parent_id
  WHERE p.id = ANY (ARRAY(SELECT _places_within(_place_of_reading.floor_id))) AND p.kind = 'furniture'
    AND ST_DWithin(p.footprint, fix, error / 2)
  ORDER BY above.kind = 'furniture', ST_Distance(p.footprint, fix), p.z_min, p.id LIMIT 1;
  place_id := coalesce(place_id, _room_at(floor_id, fix), floor_id);
  location := _to_place(place_id, coalesce(location, fix));
END
$$;
COMMENT ON FUNCTION _place_of_reading IS 'Where an object lies whose tag was located to within some metres: where it was, on the furniture there, or in the room.';

CREATE OR REPLACE FUNCTION _footprint_around(place_id bigint) RETURNS geometry
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
  RETURN (WITH RECURSIVE above AS (
            SELECT id, parent_id, footprint FROM place WHERE id = place_id
            UNION
            SELECT p.id, p.parent_id, p.footprint FROM above a JOIN place p ON p.id = a.parent_id WHERE a.footprint IS NULL)
          SELECT _to_floor(id, footprint) FROM above WHERE footprint IS NOT NULL);
END $$;
COMMENT ON FUNCTION _footprint_around IS 'The footprint of a place or else of what holds it, in floor coordinates.';

CREATE OR REPLACE FUNCTION _middle_of(place_id bigint) RETURNS geometry
LANGUAGE sql STABLE STRICT PARALLEL SAFE RETURN ST_PointOnSurface(_footprint_around(place_id));
COMMENT ON FUNCTION _middle_of IS 'A point that stands for a place, also for a drawer without a footprint.';

CREATE OR REPLACE FUNCTION record_reading(robot text, task bigint, token bigint, tag text, floor_id bigint,
                                          location geometry, error float8) RETURNS void
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  heard object;
BEGIN
  PERFORM _held_task(robot, task, token);
  IF NOT error BETWEEN 0 AND 1000 OR _floor_of(floor_id) IS DISTINCT FROM floor_id THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a reading needs a floor, and an error from 0 to 1000 metres';
  END IF;
  SELECT * INTO heard FROM object o WHERE o.tag = record_reading.tag AND o.robot_id IS NULL FOR NO KEY UPDATE;
  IF FOUND THEN
    -- A reader whose clock runs ahead must not outvote the robot that stands beside the object.
    INSERT INTO sighting (object_id, place_id, location, seen_at)
    SELECT heard.id, lies.place_id, lies.location, greatest(now(), heard.seen_at)
    FROM _place_of_reading(heard, floor_id, _checked_point(location), error) lies;
  END IF;
END
$$;
COMMENT ON FUNCTION record_reading IS 'For a robot''s client: it has located a tag to within error metres. A tag of no object, or of one on board a robot, is ignored.';

GRANT EXECUTE ON FUNCTION request_search TO errand_requester;
GRANT EXECUTE ON FUNCTION report_vain_look TO errand_sensor;
GRANT EXECUTE ON FUNCTION record_vain_look, record_missing, record_reading TO errand_robot;
