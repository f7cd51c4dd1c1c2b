-- pg_dump leaves out an extension's tables and sequences unless they are marked.
DO $$
DECLARE
  stored regclass;
BEGIN
  FOR stored IN
    SELECT oid FROM pg_class
    WHERE relnamespace = 'errand'::regnamespace AND relkind IN ('r', 'S') AND relname <> 'revision'
    ORDER BY relname
  LOOP
    PERFORM pg_extension_config_dump(stored, '');
  END LOOP;
END
$$;
