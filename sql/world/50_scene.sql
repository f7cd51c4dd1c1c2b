CREATE OR REPLACE FUNCTION _places_within(place_id bigint) RETURNS SETOF bigint
LANGUAGE sql STABLE STRICT PARALLEL SAFE ROWS 20 SET search_path FROM CURRENT AS $$
  WITH RECURSIVE within (id) AS (
    SELECT place_id UNION SELECT p.id FROM within JOIN place p ON p.parent_id = within.id
  )
  SELECT id FROM within
$$;
COMMENT ON FUNCTION _places_within IS 'A place and all that it holds, at any depth.';

CREATE OR REPLACE FUNCTION scene(place text, max_height float8 DEFAULT 'Infinity')
RETURNS TABLE (name text, kind text, holder text, z_min float8, z_max float8, geom geometry)
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  root bigint := _place_id(place);
  within bigint[] := ARRAY(SELECT _places_within(root));
  ground float8 := coalesce((SELECT p.z_max FROM place p WHERE p.id = root AND p.kind = 'furniture'), 0);
BEGIN
  IF max_height < 0 OR max_height = 'NaN' THEN
    RAISE invalid_parameter_value USING MESSAGE = 'max_height must be a number that is not negative';
  END IF;
  RETURN QUERY
  SELECT s.* FROM (
    SELECT f.name, f.kind, h.name, f.z_min, f.z_max, f.footprint::geometry
    FROM place_shapes f JOIN place h ON h.id = f.parent_id
    WHERE f.id = ANY (within) AND f.id <> root AND f.kind = 'furniture' AND f.footprint IS NOT NULL
    UNION ALL
    SELECT o.name, 'object', h.name, rests.z, rests.z, o.location::geometry
    FROM object_locations o JOIN place h ON h.id = o.place_id,
      LATERAL (SELECT CASE h.kind WHEN 'furniture' THEN coalesce(h.z_max, h.z_min) ELSE 0 END) rests (z)
    WHERE o.place_id = ANY (within) AND NOT o.missing AND o.location IS NOT NULL
  ) s (name, kind, holder, z_min, z_max, geom)
  WHERE s.z_min <= ground OR s.z_min - ground < max_height
  ORDER BY s.kind, s.name;
END
$$;
COMMENT ON FUNCTION scene IS 'The furniture and objects that a place holds at any depth, in floor coordinates, without what is above a robot of that height. In a piece of furniture the robot stands on its top.';
