-- The rule for everything in the schema. Sensors and robots are readers, and get what more they need
-- beside the functions that they call.
GRANT USAGE ON SCHEMA errand TO errand_reader;
GRANT SELECT ON ALL TABLES IN SCHEMA errand TO errand_reader;
GRANT SELECT ON ALL SEQUENCES IN SCHEMA errand TO errand_reader;
GRANT INSERT, UPDATE, DELETE, TRUNCATE ON ALL TABLES IN SCHEMA errand TO errand_operator;
GRANT USAGE, UPDATE ON ALL SEQUENCES IN SCHEMA errand TO errand_operator;
REVOKE ALL ON revision FROM errand_operator;

REVOKE ALL ON ALL ROUTINES IN SCHEMA errand FROM PUBLIC;
GRANT EXECUTE ON ALL ROUTINES IN SCHEMA errand TO errand_operator;
REVOKE ALL ON FUNCTION _watch, _stamp FROM errand_operator;

DO $$
DECLARE
  reading regprocedure;
BEGIN
  FOR reading IN SELECT oid FROM pg_proc WHERE pronamespace = 'errand'::regnamespace AND provolatile <> 'v' LOOP
    EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO errand_reader', reading);
  END LOOP;
END
$$;
