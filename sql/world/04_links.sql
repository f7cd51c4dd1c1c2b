CREATE OR REPLACE FUNCTION _link_spot(location geometry, far_end bigint) RETURNS geometry
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(location, (SELECT footprint FROM place WHERE id = far_end AND kind IN ('lift', 'waypoint')));
COMMENT ON FUNCTION _link_spot IS 'Where a link meets a floor: at its location, or else at the lift or waypoint that it leads to.';

CREATE OR REPLACE FUNCTION _room_for_link(spot geometry, holder bigint, among bigint[], rest bigint, beside float8)
RETURNS bigint LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  is_floor CONSTANT boolean := (SELECT kind = 'floor' FROM place WHERE id = holder);
BEGIN
  IF spot IS NULL AND (is_floor OR beside IS NOT NULL) THEN
    RETURN coalesce(
      (SELECT id FROM place WHERE id = ANY (among) ORDER BY kind <> 'corridor', ST_Area(footprint) DESC, id LIMIT 1),
      rest, holder);
  END IF;
  RETURN coalesce(
    (SELECT min(id) FROM place WHERE id = ANY (among) AND ST_DWithin(footprint, spot, beside)),
    _room_to_hold(ST_PointOnSurface(spot), holder, among, rest));
END
$$;
COMMENT ON FUNCTION _room_for_link IS 'The room that a link at a spot begins in, given the room or floor that it begins in now. With beside, a room among these within that many metres claims it.';

CREATE OR REPLACE FUNCTION _move_links(holders bigint[], among bigint[], rest bigint, beside float8 DEFAULT NULL)
RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  UPDATE link l
  SET a_id = CASE l.a_id WHEN moved.holder THEN moved.room ELSE l.a_id END,
      b_id = CASE l.b_id WHEN moved.holder THEN moved.room ELSE l.b_id END
  FROM (SELECT k.id, ends.holder, _room_for_link(_link_spot(k.location, ends.far), ends.holder, among, rest, beside) AS room
        FROM link k, LATERAL (VALUES (k.a_id, k.b_id), (k.b_id, k.a_id)) ends (holder, far)
        WHERE (k.a_id = ANY (holders) OR k.b_id = ANY (holders)) AND ends.holder = ANY (holders)
          AND ((SELECT kind FROM place WHERE id = ends.far) IN ('lift', 'waypoint')
               OR _floor_of(ends.far) IS DISTINCT FROM _floor_of(ends.holder))
        OFFSET 0) moved
  WHERE l.id = moved.id AND moved.room <> moved.holder;
END
$$;
COMMENT ON FUNCTION _move_links IS 'Makes each link from these rooms or floors to a lift, a waypoint or another floor begin in the room that it lies in.';

CREATE OR REPLACE FUNCTION _rooms_of_floor(floor_id bigint, without bigint DEFAULT NULL, OUT outlined bigint[], OUT rest bigint)
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT coalesce(array_agg(id ORDER BY id) FILTER (WHERE footprint IS NOT NULL), '{}'), min(id) FILTER (WHERE footprint IS NULL)
  FROM place WHERE id = ANY (array_remove(_room_ids(floor_id), without))
$$;
COMMENT ON FUNCTION _rooms_of_floor IS 'A floor''s rooms that have a footprint, and the one that stands for the rest of it.';

CREATE OR REPLACE FUNCTION _link_end(named bigint, far_end bigint, location geometry) RETURNS bigint
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  IF NOT EXISTS (SELECT FROM place WHERE id = named AND kind = 'floor') THEN
    RETURN named;
  END IF;
  RETURN (SELECT _room_for_link(_link_spot(location, far_end), named, outlined, rest, NULL) FROM _rooms_of_floor(named, far_end));
END
$$;
COMMENT ON FUNCTION _link_end IS 'The place that a link joins. Robots travel between rooms, so a floor means its room at the link, if it has rooms yet.';

CREATE OR REPLACE FUNCTION add_link(
  a text, b text, location geometry DEFAULT NULL, one_way boolean DEFAULT false, cost float8 DEFAULT NULL)
RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  linkable CONSTANT text[] := '{site, building, floor, room, corridor, lift, waypoint}'::text[];
  first_end bigint;
  second_end bigint;
  added bigint;
BEGIN
  IF a IS NULL OR b IS NULL THEN
    RETURN NULL;
  END IF;
  first_end := _place_id(a, linkable);
  second_end := _place_id(b, linkable);
  PERFORM _check_location(location),
    _check_argument(first_end <> second_end, 'a link must join two different places'),
    _check_argument(cost BETWEEN 0 AND 1e15, 'cost must be from 0 to 1e15', 'Leave it NULL for the distance in metres.');
  INSERT INTO link (a_id, b_id, location, one_way, cost)
  VALUES (_link_end(first_end, second_end, location), _link_end(second_end, first_end, location), ST_Force2D(location),
          coalesce(one_way, false), cost)
  RETURNING id INTO added;
  RETURN added;
END
$$;
COMMENT ON FUNCTION add_link IS 'Adds a door or a lane, crossed at the location, and returns its id. A one-way link leads from a to b. A floor as an end means its room at the location.';

CREATE OR REPLACE FUNCTION _link_id(link bigint) RETURNS bigint
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
BEGIN
  IF NOT EXISTS (SELECT FROM link l WHERE l.id = _link_id.link) THEN
    RAISE undefined_object USING MESSAGE = format('link %s does not exist', link),
      HINT = 'A link is named by the id that add_link returned; the table errand.link lists them.';
  END IF;
  RETURN link;
END
$$;
COMMENT ON FUNCTION _link_id IS 'Checks that a link exists.';

CREATE OR REPLACE FUNCTION set_link_closed(link bigint, closed boolean) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  SELECT _link_id($1);
  UPDATE absent_link SET reopens = false WHERE link_id = $1 AND $2;
  UPDATE link SET closed = $2 WHERE id = $1 AND closed <> $2
$$;
COMMENT ON FUNCTION set_link_closed IS 'Closes or opens a door or lane for robots.';

CREATE OR REPLACE FUNCTION _set_bar(place_id bigint, link_id bigint, barred boolean, robot text, class text)
RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  whom bigint := _robot_id(robot);
BEGIN
  IF barred IS NULL OR num_nonnulls(place_id, link_id) = 0 THEN
    RETURN;
  END IF;
  IF num_nonnulls(robot, class) <> 1 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'give either a robot or a class',
      HINT = 'set_closed and set_link_closed apply to all robots.';
  END IF;
  DELETE FROM bar b WHERE (b.place_id = _set_bar.place_id OR b.link_id = _set_bar.link_id)
    AND (b.robot_id = whom OR b.robot_class = class);
  INSERT INTO bar (place_id, link_id, robot_id, robot_class) SELECT place_id, link_id, whom, class WHERE barred;
END
$$;
COMMENT ON FUNCTION _set_bar IS 'Adds or removes one row of bar.';

CREATE OR REPLACE FUNCTION set_barred(place text, barred boolean, robot text DEFAULT NULL, class text DEFAULT NULL)
RETURNS void LANGUAGE sql RETURN _set_bar(_place_id(place), NULL, barred, robot, class);
COMMENT ON FUNCTION set_barred IS 'Closes or opens a place for one robot, or for a class of robots.';

CREATE OR REPLACE FUNCTION set_link_barred(link bigint, barred boolean, robot text DEFAULT NULL, class text DEFAULT NULL)
RETURNS void LANGUAGE sql RETURN _set_bar(NULL, _link_id(link), barred, robot, class);
COMMENT ON FUNCTION set_link_barred IS 'Closes or opens a link for one robot, or for a class of robots.';
