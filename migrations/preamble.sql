-- Runs before all else, in an installation and in an update.
-- The functions pin their search path to this schema, so its owner could put objects in their way.
DO $$
DECLARE
  owner pg_roles := (SELECT r FROM pg_roles r JOIN pg_namespace n ON n.nspowner = r.oid WHERE n.nspname = 'errand');
BEGIN
  IF NOT owner.rolsuper THEN
    RAISE insufficient_privilege USING
      MESSAGE = format('schema "errand" belongs to role "%s", which is not a superuser', owner.rolname),
      HINT = 'Check what the schema holds, then drop it or run ALTER SCHEMA errand OWNER TO a superuser.';
  END IF;
END
$$;
