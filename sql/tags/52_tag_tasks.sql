-- What tasks cost a robot that drives by tags.

CREATE OR REPLACE FUNCTION _drives_by_tags(robot_id bigint) RETURNS boolean
LANGUAGE sql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT EXISTS (
    SELECT FROM robot r JOIN robot_pose p ON p.robot_id = r.id
    WHERE r.id = $1 AND EXISTS (SELECT FROM floor_tag t WHERE t.surface_id = coalesce(r.surface_id, p.floor_id))
      AND (r.surface_id IS NOT NULL OR NOT EXISTS (SELECT FROM grid g WHERE g.floor_id = p.floor_id)))
$$;
COMMENT ON FUNCTION _drives_by_tags IS 'Whether a robot has tags under it and no grid to go by.';

CREATE OR REPLACE FUNCTION _tag_trip(robot_id bigint, place_id bigint, location geometry,
                                     OUT goal geometry, OUT cost float8, OUT reason text, OUT touched geometry)
AS 'MODULE_PATHNAME', 'errand_tag_trip' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _tag_trip IS 'The tag on which a robot stands for a place or a location in it, how far that is and the nearest point of the place, or why there is none.';

CREATE OR REPLACE FUNCTION _quote_tags_goto(task task, robot_id bigint, bigint[]) RETURNS quote
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  SELECT cost, NULL::bigint, reason FROM _tag_trip(robot_id, task.place_id,
    ST_MakePoint((task.details #>> '{location,0}')::float8, (task.details #>> '{location,1}')::float8))
$$;
COMMENT ON FUNCTION _quote_tags_goto IS 'Prices a go-to task by its route over the tags.';

CREATE OR REPLACE FUNCTION _quote_tags_patrol(task task, robot_id bigint, bigint[]) RETURNS quote
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  SELECT trip.cost, NULL::bigint, trip.reason
  FROM jsonb_array_elements_text(task.details -> 'places') WITH ORDINALITY stop (id, seq),
    _tag_trip(robot_id, stop.id::bigint, NULL) trip
  ORDER BY trip.cost IS NOT NULL, stop.seq - 1 <> task.progress % jsonb_array_length(task.details -> 'places') LIMIT 1
$$;
COMMENT ON FUNCTION _quote_tags_patrol IS 'Prices a patrol by the route to its next place, if the tags lead to them all.';

CREATE OR REPLACE FUNCTION _quote_tags_fetch(task task, robot_id bigint, objects bigint[]) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  delivery record := _tag_trip(robot_id, task.place_id, NULL);
  offer quote;
BEGIN
  IF delivery.cost IS NULL THEN
    RETURN (NULL::float8, NULL::bigint, delivery.reason);
  END IF;
  -- A missing object comes last: its search has a cost that nobody knows.
  SELECT way.cost, o.id, way.reason INTO offer
  FROM object_locations o, LATERAL (
    SELECT 0::float8 AS cost, NULL AS reason WHERE o.missing OR o.robot_id = _quote_tags_fetch.robot_id
    UNION ALL
    SELECT NULL, format('%s is on board %s', o.name, r.name) FROM robot r
    WHERE r.id = o.robot_id AND r.id <> _quote_tags_fetch.robot_id
    UNION ALL
    SELECT t.cost + ST_Distance(t.goal, delivery.goal), t.reason
    FROM _tag_trip(_quote_tags_fetch.robot_id, o.place_id, o.location) t WHERE NOT o.missing AND o.robot_id IS NULL) way
  WHERE o.id = ANY (objects) ORDER BY way.cost IS NULL, o.missing, way.cost, o.id LIMIT 1;
  RETURN offer;
END
$$;
COMMENT ON FUNCTION _quote_tags_fetch IS 'Prices a fetch by the route to the object and a straight line from there.';
