CREATE OR REPLACE FUNCTION _stamp() RETURNS trigger
AS 'MODULE_PATHNAME', 'errand_stamp' LANGUAGE c;
COMMENT ON FUNCTION _stamp IS 'Renews the revision stamp of the rows that a statement edits.';

CREATE OR REPLACE FUNCTION _watch(watched regclass, scope text, key_column text DEFAULT NULL) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  suffix text;
  firing text;
BEGIN
  FOR suffix, firing IN VALUES
    ('begin', 'BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON %s FOR EACH STATEMENT'),
    ('row', 'AFTER INSERT OR UPDATE OR DELETE ON %s FOR EACH ROW'),
    ('end', 'AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON %s FOR EACH STATEMENT')
  LOOP
    EXECUTE format('CREATE OR REPLACE TRIGGER %I %s EXECUTE FUNCTION _stamp(%s)',
      concat_ws('_', 'stamp', scope, suffix), format(firing, watched),
      concat_ws(', ', quote_literal(scope), quote_literal(key_column)));
    -- ALWAYS, or session_replication_role = replica would skip it.
    EXECUTE format('ALTER TABLE %s ENABLE ALWAYS TRIGGER %I', watched, concat_ws('_', 'stamp', scope, suffix));
  END LOOP;
END
$$;
COMMENT ON FUNCTION _watch IS 'Makes every edit of a table renew the stamp of a scope, for each value of the key column.';

CREATE OR REPLACE FUNCTION enable_cache() RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  altered record;
BEGIN
  FOR altered IN SELECT tgrelid::regclass, tgname FROM pg_trigger WHERE tgfoid = '_stamp'::regproc AND tgenabled <> 'A' LOOP
    EXECUTE format('ALTER TABLE %s ENABLE ALWAYS TRIGGER %I', altered.tgrelid, altered.tgname);
  END LOOP;
END
$$;
COMMENT ON FUNCTION enable_cache IS 'Turns the cache''s triggers back on, after ALTER TABLE ... TRIGGER ALL or pg_restore --disable-triggers. For the owner of the extension.';

SELECT _watch(watched, 'places') FROM unnest('{place, link, bar, zone}'::regclass[]) AS watched;
SELECT _watch(watched, 'grid', 'floor_id') FROM unnest('{grid, tile}'::regclass[]) AS watched;

CREATE OR REPLACE FUNCTION _cache_entries()
RETURNS TABLE (kind text, id bigint, variant text, bytes bigint, hits bigint, misses bigint)
AS 'MODULE_PATHNAME', 'errand_cache_entries' LANGUAGE c STABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION _cache_entries IS 'The rows of the view cache.';

CREATE OR REPLACE VIEW cache AS
SELECT *, hits::float8 / nullif(hits + misses, 0) AS hit_rate FROM _cache_entries();
COMMENT ON VIEW cache IS 'What this backend keeps compiled, most recently used first. errand.cache_size caps it.';
