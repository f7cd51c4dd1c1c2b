CREATE OR REPLACE FUNCTION tags_near(tag text, within float8) RETURNS TABLE (uid text, x float8, y float8, spacing float8, floor_id bigint)
LANGUAGE sql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT near.*, read.floor_id FROM tag_locations read, _tag_landmarks(read.surface_id, read.location, within) near WHERE read.uid = tag
$$;
COMMENT ON FUNCTION tags_near IS
  'For a robot''s client: the floor tags within some metres of one that it has read, each with the spacing that planning uses. '
  'No rows for a uid that is no floor tag''s.';
