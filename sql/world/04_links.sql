CREATE OR REPLACE FUNCTION _link_spot(location geometry, far_end bigint) RETURNS geometry
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(location, (SELECT footprint FROM place WHERE id = far_end AND kind IN ('lift', 'waypoint')));
COMMENT ON FUNCTION _link_spot IS 'Where a link meets a floor: at its location, or else at the lift or waypoint that it leads to.';

CREATE OR REPLACE FUNCTION _link_end(named bigint, far_end bigint, location geometry) RETURNS bigint
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  spot geometry;
  rooms bigint[];
BEGIN
  IF NOT EXISTS (SELECT FROM place WHERE id = named AND kind = 'floor') THEN
    RETURN named;
  END IF;
  spot := _link_spot(location, far_end);
  rooms := array_remove(_room_ids(named), far_end);
  RETURN coalesce(
    nullif(_room_at(named, ST_PointOnSurface(spot)), far_end), _nearest_room(spot, rooms),
    (SELECT id FROM place WHERE id = ANY (rooms) ORDER BY kind <> 'corridor', ST_Area(footprint) DESC, id LIMIT 1), named);
END
$$;
COMMENT ON FUNCTION _link_end IS 'The place that a link joins. Robots travel between rooms, so a floor means its room at the link, if it has rooms yet.';

CREATE OR REPLACE FUNCTION _settle_landings(holder bigint, new_room bigint DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  -- A landing is often marked in the wall, just outside the room's footprint.
  beside CONSTANT float8 := 0.3;
  landing record;
BEGIN
  FOR landing IN
    SELECT l.id, CASE WHEN new_room IS NULL THEN _link_end(holder, far.id, l.location)
                      WHEN ST_DWithin(_link_spot(l.location, far.id), (SELECT footprint FROM place WHERE id = new_room),
                                      beside) IS NOT FALSE THEN new_room END AS room
    FROM link l JOIN place far ON far.id = CASE l.a_id WHEN holder THEN l.b_id ELSE l.a_id END
    WHERE (l.a_id = holder OR l.b_id = holder)
      AND (far.kind = 'lift' OR _floor_of(far.id) IS DISTINCT FROM _floor_of(holder))
  LOOP
    UPDATE link SET a_id = CASE a_id WHEN holder THEN landing.room ELSE a_id END,
                    b_id = CASE b_id WHEN holder THEN landing.room ELSE b_id END
    WHERE id = landing.id AND landing.room <> holder;
  END LOOP;
END
$$;
COMMENT ON FUNCTION _settle_landings IS 'Hands the links that leave a floor, made before it had rooms, to a new room that they lie in, or else to the rooms that it has now.';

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
ALTER FUNCTION add_link SET jit = off SET enable_seqscan = off;  -- as for add_place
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
  UPDATE link SET closed = $2 WHERE id = (SELECT _link_id($1)) AND closed <> $2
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
