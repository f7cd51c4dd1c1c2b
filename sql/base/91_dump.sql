-- pg_dump leaves out an extension's tables and sequences unless they are marked. A user's own table in this
-- schema is dumped as it is, and marking it would fail an update.
DO $$
DECLARE
  stored regclass;
BEGIN
  FOR stored IN
    SELECT c.oid FROM pg_class c
    JOIN pg_depend d ON (d.classid, d.objid, d.deptype) = ('pg_class'::regclass, c.oid, 'e')
    JOIN pg_extension e ON e.oid = d.refobjid AND e.extname = 'errand'
    WHERE c.relkind IN ('r', 'S') AND c.relname <> 'revision'
  LOOP
    PERFORM pg_extension_config_dump(stored, '');
  END LOOP;
END
$$;

-- pg_dump also leaves out the rights that are noted as an extension's own, and each GRANT of an update notes
-- all rights on its object as such. Users' grants must come off that list again.
DELETE FROM pg_init_privs WHERE (classoid, objoid, privtype) = ('pg_namespace'::regclass, 'errand'::regnamespace, 'e');
UPDATE pg_init_privs noted
SET initprivs = ARRAY(
  SELECT item FROM unnest(initprivs) AS item
  WHERE EXISTS (SELECT FROM aclexplode(ARRAY[item]) WHERE grantee = grantor OR grantee::regrole::text IN
                  ('errand_reader', 'errand_sensor', 'errand_robot', 'errand_operator', 'errand_requester', 'errand_device')))
FROM pg_depend d JOIN pg_extension e ON e.oid = d.refobjid AND e.extname = 'errand'
WHERE (d.classid, d.objid, d.deptype) = (noted.classoid, noted.objoid, 'e') AND noted.objsubid = 0;

-- From PostgreSQL 17 on, a role depends on each entry that names it, and could never be dropped once the entry is gone.
DELETE FROM pg_shdepend s
WHERE deptype = 'i' AND dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
  AND NOT EXISTS (SELECT FROM pg_init_privs noted, unnest(initprivs) AS item, aclexplode(ARRAY[item])
                  WHERE (noted.classoid, noted.objoid, noted.objsubid) = (s.classid, s.objid, s.objsubid)
                    AND s.refobjid IN (grantee, grantor));
