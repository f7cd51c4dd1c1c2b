-- The rules for everything in the schema: readers get the tables, the views and the functions that are not
-- VOLATILE, and operators get the rest. Sensors, robots and requesters are readers that also call some SECURITY
-- DEFINER functions, each granted where it is defined. A device's controller calls one, and reads nothing.

-- The installer's ALTER DEFAULT PRIVILEGES may have opened any of these.
REVOKE ALL ON SCHEMA errand FROM PUBLIC;
REVOKE ALL ON ALL TABLES IN SCHEMA errand FROM PUBLIC;
REVOKE ALL ON ALL SEQUENCES IN SCHEMA errand FROM PUBLIC;

DO $$
DECLARE
  definer regprocedure;
BEGIN
  -- A SECURITY DEFINER function needs an operator's rights, not those of the superuser who installs it.
  FOR definer IN SELECT oid FROM pg_proc WHERE pronamespace = 'errand'::regnamespace AND prosecdef
                   AND oid IN (SELECT objid FROM pg_depend WHERE classid = 'pg_proc'::regclass AND deptype = 'e') LOOP
    EXECUTE format('ALTER FUNCTION %s OWNER TO errand_definer', definer);
    -- PostGIS declares high costs, so a statement over three rows could be compiled for a tenth of a second.
    -- Planning it anew for each call would cost more than running it.
    EXECUTE format('ALTER FUNCTION %s SET jit = off SET plan_cache_mode = force_generic_plan', definer);
  END LOOP;
END
$$;
REVOKE ALL ON ALL ROUTINES IN SCHEMA errand FROM PUBLIC;

GRANT USAGE ON SCHEMA errand TO errand_device;
GRANT SELECT ON ALL TABLES IN SCHEMA errand TO errand_reader;
GRANT SELECT ON ALL SEQUENCES IN SCHEMA errand TO errand_reader;
DO $$
DECLARE
  reading regprocedure;
BEGIN
  FOR reading IN SELECT oid FROM pg_proc WHERE pronamespace = 'errand'::regnamespace AND provolatile <> 'v' LOOP
    EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO errand_reader', reading);
  END LOOP;
END
$$;

-- No TRIGGER right: an operator's trigger would run with the rights of whoever writes next.
GRANT INSERT, UPDATE, DELETE, TRUNCATE ON ALL TABLES IN SCHEMA errand TO errand_operator;
GRANT USAGE, UPDATE ON ALL SEQUENCES IN SCHEMA errand TO errand_operator;
GRANT EXECUTE ON ALL ROUTINES IN SCHEMA errand TO errand_operator;
REVOKE ALL ON revision FROM errand_operator;
REVOKE ALL ON FUNCTION _watch, _stamp FROM errand_operator;

-- The search path that the functions pin: this schema, and those of PostGIS and pgRouting.
DO $$
DECLARE
  schema regnamespace;
BEGIN
  FOR schema IN SELECT oid FROM pg_namespace WHERE nspname = ANY (current_schemas(false)) AND oid <> pg_my_temp_schema() LOOP
    IF NOT has_schema_privilege('errand_reader', schema, 'USAGE') THEN
      EXECUTE format('GRANT USAGE ON SCHEMA %s TO errand_reader', schema);
      -- The grant noted all of the schema's rights as this extension's doing, and pg_dump would leave them out.
      DELETE FROM pg_init_privs WHERE (classoid, objoid, privtype) = ('pg_namespace'::regclass, schema, 'e');
    END IF;
    IF has_schema_privilege('public', schema, 'CREATE') THEN
      RAISE WARNING 'every role may create functions in schema %, where errand looks for the ones that it calls', schema
        USING HINT = format('Run REVOKE CREATE ON SCHEMA %s FROM PUBLIC.', schema);
    END IF;
  END LOOP;
END
$$;
