-- The access rules, checked on whatever the schema holds, so that a new function or table cannot slip past them.
BEGIN;
SELECT no_plan();

CREATE TEMP VIEW routine AS
SELECT p.oid, p.oid::regprocedure::text AS signature, p.proname AS name, l.lanname AS language, p.provolatile = 'v' AS writes,
       p.prosecdef AS definer, p.proowner::regrole::text AS owner, p.prorettype = 'trigger'::regtype AS is_trigger,
       p.proargnames AS arguments, p.prosqlbody IS NOT NULL AS is_bound, CASE WHEN p.prokind <> 'a' THEN pg_get_functiondef(p.oid) END AS source,
       (SELECT setting FROM unnest(p.proconfig) setting WHERE setting LIKE 'search\_path=%') AS path
FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang WHERE p.pronamespace = 'errand'::regnamespace;

CREATE TEMP VIEW relation AS
SELECT oid, oid::regclass::text AS name, relkind, relacl FROM pg_class
WHERE relnamespace = 'errand'::regnamespace AND relkind IN ('r', 'p', 'v', 'm', 'S');

CREATE TEMP VIEW limited (role) AS
VALUES ('errand_reader'), ('errand_sensor'), ('errand_robot'), ('errand_requester'), ('errand_device');

CREATE TEMP VIEW breach (rule, culprit) AS
SELECT 'open to PUBLIC', signature FROM routine WHERE has_function_privilege('public', oid, 'EXECUTE')
UNION ALL
SELECT 'open to PUBLIC', name FROM relation WHERE 0 IN (SELECT grantee FROM aclexplode(relacl))
UNION ALL
SELECT 'open to PUBLIC', 'schema' WHERE has_schema_privilege('public', 'errand', 'USAGE, CREATE')
UNION ALL
-- A body in the SQL standard's form is bound when it is created. pg_temp comes first unless it is named.
SELECT 'does not pin search_path', signature FROM routine
WHERE (definer OR language NOT IN ('c', 'internal') AND NOT is_bound)
  AND (path LIKE 'search_path=errand, %, pg_temp' AND path NOT LIKE '%$user%') IS NOT TRUE
UNION ALL
SELECT 'runs as another role than errand_definer', signature FROM routine WHERE definer AND owner <> 'errand_definer'
UNION ALL
SELECT 'lets a reader write or borrow rights', signature FROM routine
WHERE (writes OR definer) AND has_function_privilege('errand_reader', oid, 'EXECUTE')
UNION ALL
SELECT 'is a definer that only operators call', signature FROM routine
WHERE definer AND NOT is_trigger AND NOT EXISTS (SELECT FROM limited WHERE has_function_privilege(role, oid, 'EXECUTE'))
UNION ALL
SELECT 'lets a sensor act as a robot', signature FROM routine
WHERE writes AND has_function_privilege('errand_sensor', oid, 'EXECUTE') AND arguments && '{robot, task, run}'
UNION ALL
SELECT 'lets a requester act as a robot', signature FROM routine
WHERE writes AND has_function_privilege('errand_requester', oid, 'EXECUTE') AND arguments && '{session, token, run}'
UNION ALL
SELECT 'lets a controller do more than control', signature FROM routine
WHERE has_function_privilege('errand_device', oid, 'EXECUTE') AND name <> 'control_device'
UNION ALL
SELECT 'may be written directly by ' || role, name
FROM relation, limited
WHERE CASE relkind WHEN 'S' THEN has_sequence_privilege(role, oid, 'USAGE, UPDATE')
      ELSE has_table_privilege(role, oid, 'DELETE, TRUNCATE, TRIGGER') OR has_any_column_privilege(role, oid, 'INSERT, UPDATE') END
UNION ALL
SELECT 'takes an operator''s triggers', name FROM relation WHERE relkind <> 'S' AND has_table_privilege('errand_operator', oid, 'TRIGGER')
UNION ALL
SELECT 'is hidden from readers', name FROM relation WHERE NOT has_table_privilege('errand_reader', oid, 'SELECT')
UNION ALL
SELECT 'touches server files', signature FROM routine
WHERE source ~* '\m(pg_read_(binary_)?file|pg_ls_\w+|pg_stat_file|lo_(import|export)|copy\s[^;]*\s(from|to)\s+(program|''|%))';

SELECT is_empty('TABLE breach');
SELECT bag_eq($$SELECT rolname::text FROM pg_roles WHERE rolname LIKE 'errand\_%'
                  AND NOT (rolcanlogin OR rolsuper OR rolcreaterole OR rolcreatedb OR rolreplication OR rolbypassrls
                           OR has_schema_privilege(oid, 'errand', 'CREATE') OR pg_has_role(oid, 'pg_read_server_files', 'MEMBER'))$$,
  ARRAY(TABLE limited) || '{errand_operator, errand_definer}', 'the roles have no powers of their own');

-- The rules do catch what they are meant to.
CREATE FUNCTION errand.careless(robot text, token bigint) RETURNS text LANGUAGE sql SECURITY DEFINER AS 'SELECT pg_read_file(''PG_VERSION'')';
CREATE TABLE errand.open_book (note text);
GRANT INSERT ON errand.open_book TO errand_robot;
GRANT TRIGGER ON errand.open_book TO errand_operator;
SELECT bag_eq('SELECT rule FROM breach', ARRAY[
  'open to PUBLIC', 'does not pin search_path', 'runs as another role than errand_definer', 'lets a reader write or borrow rights',
  'lets a sensor act as a robot', 'lets a requester act as a robot', 'lets a controller do more than control',
  'touches server files', 'may be written directly by errand_robot',
  'takes an operator''s triggers', 'is hidden from readers']);

SELECT * FROM finish();
ROLLBACK;
