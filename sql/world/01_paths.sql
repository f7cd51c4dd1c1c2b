CREATE OR REPLACE FUNCTION place_id(place text, kind text DEFAULT NULL) RETURNS bigint
LANGUAGE sql STABLE PARALLEL SAFE RETURN _place_id(place, CASE WHEN kind IS NOT NULL THEN ARRAY[kind] END);
COMMENT ON FUNCTION place_id IS 'The id of the one place, of this kind if one is given, that a name or the tail of a path means.';

CREATE OR REPLACE FUNCTION place_path(place_id bigint) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE RETURN _place_path(place_id);
COMMENT ON FUNCTION place_path IS 'The whole path of a place, which names it and no other in any function.';
