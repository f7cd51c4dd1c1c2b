CREATE OR REPLACE FUNCTION _link_end(name text, location geometry) RETURNS bigint
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  SELECT coalesce(CASE kind WHEN 'floor' THEN _room_at(id, location) END, id) FROM place
  WHERE id = (SELECT _place_id($1, '{site, building, floor, room, corridor, lift, waypoint}'))
$$;
COMMENT ON FUNCTION _link_end IS 'The place that a link joins. Robots travel between rooms, so a floor means its room at the location.';

CREATE OR REPLACE FUNCTION add_link(
  a text, b text, location geometry DEFAULT NULL, one_way boolean DEFAULT false, cost float8 DEFAULT NULL)
RETURNS bigint LANGUAGE sql SET search_path FROM CURRENT AS $$
  INSERT INTO link (a_id, b_id, location, one_way, cost)
  SELECT _link_end(a, location), _link_end(b, location), ST_Force2D(location), coalesce(one_way, false), cost
  WHERE a IS NOT NULL AND b IS NOT NULL
  RETURNING id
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
