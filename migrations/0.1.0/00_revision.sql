-- Left out of dumps: a restored database draws new stamps.
CREATE TABLE revision (
  scope text COLLATE "C",
  key bigint,
  stamp bigint,
  PRIMARY KEY (scope, key, stamp)
);
COMMENT ON TABLE revision IS 'Random stamps that tell the cache whether rows have changed. Written by triggers only.';

-- Roles belong to the cluster, so another database may have made them, or be making them now.
DO $$
DECLARE
  role text;
  parent text;
BEGIN
  FOR role, parent IN VALUES
    ('errand_reader', NULL), ('errand_sensor', 'errand_reader'), ('errand_robot', 'errand_reader'),
    ('errand_operator', 'errand_reader'), ('errand_definer', 'errand_operator')
  LOOP
    BEGIN
      EXECUTE format('CREATE ROLE %I NOLOGIN', role);
    EXCEPTION WHEN duplicate_object OR unique_violation THEN
      NULL;
    END;
    IF NOT pg_has_role(role, parent, 'MEMBER') THEN
      EXECUTE format('GRANT %I TO %I', parent, role);
    END IF;
  END LOOP;
END
$$;

-- NaN sorts above every number, so the bounds refuse it too. In PL/pgSQL, which keeps its plan: a constraint
-- would plan a SQL body again at every write.
CREATE FUNCTION _is_floor_geometry(shape geometry) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  bounds CONSTANT box3d := Box3D(shape);
BEGIN
  RETURN ST_SRID(shape) = 0 AND NOT ST_IsEmpty(shape)
    AND greatest(abs(ST_XMin(bounds)), abs(ST_XMax(bounds)), abs(ST_YMin(bounds)), abs(ST_YMax(bounds))) <= 1e9;
END
$$;
COMMENT ON FUNCTION _is_floor_geometry IS 'Whether a geometry is finite, not empty and in SRID 0.';
