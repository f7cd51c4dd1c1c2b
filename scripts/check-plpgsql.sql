-- Lists what plpgsql_check finds in the extension's functions, and fails if there is anything.
CREATE EXTENSION plpgsql_check;
CREATE TEMP TABLE finding AS
SELECT DISTINCT p.proname, c.lineno, c.level, c.message
FROM pg_proc p
LEFT JOIN pg_trigger t ON t.tgfoid = p.oid
CROSS JOIN LATERAL plpgsql_check_function_tb(
  p.oid, coalesce(t.tgrelid, 0), oldtable => t.tgoldtable, newtable => t.tgnewtable,
  fatal_errors => false, extra_warnings => true) c
WHERE p.pronamespace = 'errand'::regnamespace
  AND p.prolang = (SELECT oid FROM pg_language WHERE lanname = 'plpgsql')
  -- A parameter without a name is unused on purpose, and dynamic SQL is beyond the checker.
  AND c.message !~ '^(unused parameter "\$|cannot determinate a result of dynamic SQL)';
TABLE finding;
DO $$ BEGIN ASSERT NOT EXISTS (TABLE finding), 'plpgsql_check has findings'; END $$;
