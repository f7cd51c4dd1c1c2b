CREATE OR REPLACE FUNCTION _place_id(name text, kinds text[] DEFAULT NULL) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_place_id' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _place_id IS 'The one place, of these kinds, that a name or a tail of a path means.';

CREATE OR REPLACE FUNCTION _floor_id(name text) RETURNS bigint
LANGUAGE sql STABLE PARALLEL SAFE RETURN _place_id(name, '{floor}');
COMMENT ON FUNCTION _floor_id IS 'The one floor that a name or a tail of a path means.';

CREATE OR REPLACE FUNCTION _robot_id(name text) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_robot_id' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _robot_id IS 'The robot of that name.';

CREATE OR REPLACE FUNCTION _object_ids(object text) RETURNS bigint[]
AS 'MODULE_PATHNAME', 'errand_object_ids' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _object_ids IS 'The object with that tag, or else all with that name. Never empty.';

CREATE OR REPLACE FUNCTION _place_path(place_id bigint) RETURNS text
AS 'MODULE_PATHNAME', 'errand_place_path' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _place_path IS 'The whole path of a place, which names no other.';

CREATE OR REPLACE FUNCTION _floor_of(place_id bigint) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_floor_of' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _floor_of IS 'The floor that is or holds a place.';

CREATE OR REPLACE FUNCTION _place_pose(place_id bigint, OUT x float8, OUT y float8, OUT yaw float8)
AS 'MODULE_PATHNAME', 'errand_place_pose' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _place_pose IS 'The frame of a place in floor coordinates.';

CREATE OR REPLACE FUNCTION _to_floor(place_id bigint, shape geometry) RETURNS geometry
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  pose record := _place_pose(place_id);
BEGIN
  RETURN ST_Affine(shape, cos(pose.yaw), -sin(pose.yaw), sin(pose.yaw), cos(pose.yaw), pose.x, pose.y);
END
$$;
COMMENT ON FUNCTION _to_floor IS 'Turns a geometry in the frame of a place into floor coordinates.';

CREATE OR REPLACE FUNCTION _to_place(place_id bigint, shape geometry) RETURNS geometry
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  pose record := _place_pose(place_id);
BEGIN
  RETURN ST_Affine(ST_Translate(ST_Force2D(shape), -pose.x, -pose.y),
                   cos(pose.yaw), sin(pose.yaw), -sin(pose.yaw), cos(pose.yaw), 0, 0);
END
$$;
COMMENT ON FUNCTION _to_place IS 'Turns a geometry in floor coordinates into the frame of a place.';

-- Unlike current_user, this stays the caller inside a SECURITY DEFINER function.
CREATE OR REPLACE FUNCTION _caller() RETURNS text
AS 'MODULE_PATHNAME', 'errand_caller' LANGUAGE c STABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION _caller IS 'The role on whose behalf a function runs.';

CREATE OR REPLACE FUNCTION _callers_robot(name text) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_callers_robot' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION _callers_robot IS 'The id of a robot, if the caller is its login or an operator.';

-- The first thing that errand-robot 0.1.0 asks. Other private functions that it needs are gone.
CREATE OR REPLACE FUNCTION _acting_robot(name text) RETURNS bigint
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
BEGIN
  RAISE feature_not_supported USING
    MESSAGE = format('the client of robot "%s" is too old for this database: upgrade errand-robot to 0.2.0 or later', name);
END
$$;
COMMENT ON FUNCTION _acting_robot IS 'Stops a client of release 0.1.0 before it takes a task.';
