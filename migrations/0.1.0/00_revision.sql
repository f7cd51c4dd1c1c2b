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

-- NaN sorts above every number, so the bounds refuse it too.
CREATE FUNCTION _is_floor_geometry(shape geometry) RETURNS boolean
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN ST_SRID(shape) = 0 AND NOT ST_IsEmpty(shape)
  AND ST_XMin(shape) BETWEEN -1e9 AND 1e9 AND ST_XMax(shape) BETWEEN -1e9 AND 1e9
  AND ST_YMin(shape) BETWEEN -1e9 AND 1e9 AND ST_YMax(shape) BETWEEN -1e9 AND 1e9;
COMMENT ON FUNCTION _is_floor_geometry IS 'Whether a geometry is finite, not empty and in SRID 0.';
