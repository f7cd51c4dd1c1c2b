-- The tables' constraints refuse the same values, but cannot say which argument was wrong or what to do.

CREATE OR REPLACE FUNCTION _check_argument(fits boolean, message text, hint text DEFAULT NULL) RETURNS void
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
  IF NOT fits AND hint IS NULL THEN
    RAISE invalid_parameter_value USING MESSAGE = message;
  ELSIF NOT fits THEN
    RAISE invalid_parameter_value USING MESSAGE = message, HINT = hint;
  END IF;
END
$$;
COMMENT ON FUNCTION _check_argument IS 'Raises the error for a bad argument if the condition is false. NULL passes.';

CREATE OR REPLACE FUNCTION _check_geometry(argument text, shape geometry, types text[]) RETURNS void
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _check_argument(ST_SRID(shape) = 0, format('%s has SRID %s, but floors use SRID 0', argument, ST_SRID(shape)),
    'Give metres in the floor''s frame; ST_SetSRID(geometry, 0) drops the label.');
  PERFORM _check_argument(GeometryType(ST_Force2D(shape)) = ANY (types),
    format('%s must be a %s, not a %s', argument, array_to_string(types, ' or '), GeometryType(shape)),
    'ST_Point(x, y) makes a point, and ST_MakeEnvelope(x0, y0, x1, y1) a polygon.');
  PERFORM _check_argument(_is_floor_geometry(shape), format('%s must not be empty, and must be finite', argument));
END
$$;
COMMENT ON FUNCTION _check_geometry IS 'Refuses a geometry that is not of these types, finite and in SRID 0.';

CREATE OR REPLACE FUNCTION _check_location(location geometry) RETURNS void
LANGUAGE sql STABLE PARALLEL SAFE RETURN _check_geometry('location', location, '{POINT}');
COMMENT ON FUNCTION _check_location IS 'Refuses a location that is not a finite point in SRID 0.';

CREATE OR REPLACE FUNCTION _checked_point(location geometry) RETURNS geometry
LANGUAGE sql STABLE STRICT PARALLEL SAFE RETURN (SELECT ST_Force2D(location) FROM _check_location(location));
COMMENT ON FUNCTION _checked_point IS 'A location that has passed _check_location, in two dimensions.';

CREATE OR REPLACE FUNCTION _check_name(argument text, name text) RETURNS void
LANGUAGE sql STABLE PARALLEL SAFE
RETURN _check_argument(length(name) <= 200 AND btrim(name) <> '', argument || ' must have 1 to 200 characters');
COMMENT ON FUNCTION _check_name IS 'Refuses a name or tag that is blank or too long.';
