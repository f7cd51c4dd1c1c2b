-- pg_dump leaves out an extension's tables and sequences unless they are marked.
SELECT pg_extension_config_dump(oid::regclass, '')
FROM pg_class
WHERE relnamespace = 'errand'::regnamespace AND relkind IN ('r', 'S') AND relname <> 'revision'
ORDER BY relname;
