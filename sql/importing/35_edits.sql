-- What users have said of places and links, and how it outlives an import. Each import notes what its file stated,
-- so the next one is a three-way merge of that, the row as it is now, and the new file.

CREATE OR REPLACE FUNCTION _take_import_turn() RETURNS void
LANGUAGE sql RETURN pg_advisory_xact_lock(hashtextextended('errand import', 0));
COMMENT ON FUNCTION _take_import_turn IS 'Makes imports wait for each other, even before they have a row to lock.';

CREATE OR REPLACE FUNCTION _merge_edits(present jsonb, stated jsonb, given jsonb) RETURNS jsonb
LANGUAGE sql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT CASE WHEN present IS NULL OR present = stated THEN given ELSE jsonb_strip_nulls(given || (
    SELECT jsonb_object_agg(key, present -> key) FROM jsonb_object_keys(present || stated) AS key
    WHERE present -> key IS DISTINCT FROM stated -> key)) END
$$;
COMMENT ON FUNCTION _merge_edits IS 'The given values, except where the present ones are not those that were last stated.';

CREATE OR REPLACE FUNCTION _pair_up(candidates jsonb) RETURNS TABLE (seq bigint, id bigint)
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
  seqs bigint[] := '{}'::bigint[];
  ids bigint[] := '{}'::bigint[];
BEGIN
  FOR tier IN 0 .. coalesce(jsonb_array_length(candidates #> '{0, keys}'), 0) - 1 LOOP
    SELECT seqs || array_agg(pair.seq), ids || array_agg(pair.id) INTO seqs, ids FROM (
      SELECT max(c.seq) AS seq, max(c.id) AS id FROM (
        SELECT r.seq, r.id, r.keys ->> tier AS key,
          row_number() OVER (PARTITION BY r.id IS NULL, r.keys ->> tier ORDER BY r.seq, r.id) AS nth
        FROM jsonb_to_recordset(candidates) AS r (seq bigint, id bigint, keys jsonb)
        WHERE r.keys ->> tier IS NOT NULL
          AND (r.seq IN (SELECT unnest(seqs)) OR r.id IN (SELECT unnest(ids))) IS NOT TRUE
      ) c GROUP BY c.key, c.nth HAVING count(*) = 2) pair;
  END LOOP;
  RETURN QUERY SELECT * FROM unnest(seqs, ids);
END
$$;
COMMENT ON FUNCTION _pair_up IS 'Pairs a file''s records (seq, keys) with stored rows (id, keys): by their first keys, then those left by their second, and so on.';

CREATE OR REPLACE FUNCTION _referenced(target regclass, among bigint[], ignored regclass[]) RETURNS SETOF bigint
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
  reference record;
BEGIN
  -- The catalogue knows every column that names such a row, so a table added later is not forgotten.
  FOR reference IN
    SELECT conrelid::regclass AS relation, attname
    FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
    WHERE confrelid = target AND connamespace = 'errand'::regnamespace AND conrelid <> ALL (ignored) AND among <> '{}'
  LOOP
    RETURN QUERY EXECUTE format('SELECT %I FROM %s WHERE %1$I = ANY ($1) %3$s', reference.attname, reference.relation,
      CASE reference.relation WHEN 'task'::regclass THEN $q$AND state IN ('queued', 'running')$q$ END) USING among;
  END LOOP;
END
$$;
COMMENT ON FUNCTION _referenced IS 'Those of these places or links that a row of another table names. Tasks that have ended do not count.';

CREATE OR REPLACE FUNCTION _link_settings(l link) RETURNS jsonb
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT jsonb_strip_nulls(jsonb_build_object('name', l.name, 'one_way', nullif(l.one_way, false), 'cost', l.cost,
                                              'speed_limit', l.speed_limit, 'orientation', l.orientation))
$$;
COMMENT ON FUNCTION _link_settings IS 'The columns of a link that both a file and a user may set, without those that are unset.';

CREATE OR REPLACE FUNCTION _stated_settings(l link) RETURNS jsonb
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  -- Version 0.1.0 noted nothing. Its files gave a lane its direction and cost, and a door its name.
  SELECT coalesce((
    SELECT coalesce(stated, _link_settings(l) - '{speed_limit, orientation}'::text[]
                              - CASE WHEN l.span IS NULL THEN '{name}' ELSE '{one_way, cost}' END::text[])
    FROM imported_link WHERE link_id = l.id), '{}')
$$;
COMMENT ON FUNCTION _stated_settings IS 'The _link_settings that a link''s file last stated.';

CREATE OR REPLACE FUNCTION _links_to_keep(among bigint[]) RETURNS bigint[]
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT AS $$
  SELECT ARRAY(
    SELECT id FROM link l WHERE id = ANY (among) AND (
      closed AND NOT EXISTS (SELECT FROM absent_link WHERE link_id = l.id AND reopens)
      OR name IS NOT NULL OR _link_settings(l) <> _stated_settings(l))
    UNION SELECT _referenced('link', among, '{imported_link, absent_link}') ORDER BY 1)
$$;
COMMENT ON FUNCTION _links_to_keep IS 'Those of these links that are named, closed, barred, edited or otherwise in use.';

CREATE OR REPLACE FUNCTION _link_label(link_id bigint) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT coalesce(l.name, a.name || ' - ' || b.name)
  FROM link l JOIN place a ON a.id = l.a_id JOIN place b ON b.id = l.b_id WHERE l.id = link_id
$$;
COMMENT ON FUNCTION _link_label IS 'A link''s name, or else those of its ends.';

CREATE OR REPLACE FUNCTION _retire_links(leaving bigint[], shut boolean) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  kept CONSTANT bigint[] := _links_to_keep(leaving);
  absent bigint;
BEGIN
  DELETE FROM link WHERE id = ANY (leaving) AND id <> ALL (kept);
  FOR absent IN
    INSERT INTO absent_link SELECT id, shut AND NOT closed FROM link WHERE id = ANY (kept) ORDER BY id
    ON CONFLICT DO NOTHING RETURNING link_id
  LOOP
    UPDATE link SET closed = true WHERE id = absent AND shut;
    RAISE WARNING 'kept "%" (link %), which the %', _link_label(absent), absent,
      CASE WHEN shut THEN 'file no longer has; it is closed until it is back' ELSE 'map no longer shows' END;
  END LOOP;
END
$$;
COMMENT ON FUNCTION _retire_links IS 'Deletes links, but keeps as absent those that are in use. With shut these are closed meanwhile, as a lane must be since no wall stands in for it.';

CREATE OR REPLACE FUNCTION _waypoint_settings(waypoint place) RETURNS jsonb
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT jsonb_strip_nulls(jsonb_build_object('name', waypoint.name, 'footprint', waypoint.footprint::text,
                                              'spot', (SELECT kind FROM spot WHERE place_id = waypoint.id)))
$$;
COMMENT ON FUNCTION _waypoint_settings IS 'What both a file and a user may say of a waypoint.';

CREATE OR REPLACE FUNCTION _stated_waypoint(waypoint place) RETURNS jsonb
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT coalesce((SELECT stated FROM place_origin WHERE place_id = waypoint.id), _waypoint_settings(waypoint) - 'spot')
$$;
COMMENT ON FUNCTION _stated_waypoint IS 'The _waypoint_settings that a waypoint''s file last stated.';

CREATE OR REPLACE FUNCTION _retire_waypoints(leaving bigint[]) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  links CONSTANT bigint[] := ARRAY(SELECT id FROM link WHERE a_id = ANY (leaving) OR b_id = ANY (leaving));
  -- The landings of a lift are imported after the waypoints, and made again.
  landings CONSTANT bigint[] := ARRAY(
    SELECT id FROM link JOIN imported_link ON link_id = id WHERE id = ANY (links) AND lane_graph IS NULL
    EXCEPT SELECT unnest(_links_to_keep(links)));
  used CONSTANT bigint[] := ARRAY(
    SELECT _referenced('place', leaving, '{link, spot, imported_waypoint, place_origin}')
    UNION SELECT unnest(ARRAY[a_id, b_id]) FROM link WHERE id = ANY (links) AND id <> ALL (landings)
    UNION SELECT id FROM place p WHERE id = ANY (leaving) AND (closed OR _waypoint_settings(p) <> _stated_waypoint(p)));
  waypoint record;
BEGIN
  FOR waypoint IN SELECT id, name, id = ANY (used) AS in_use FROM place WHERE id = ANY (leaving) ORDER BY id LOOP
    BEGIN
      DELETE FROM place WHERE id = waypoint.id AND NOT waypoint.in_use;
      CONTINUE WHEN FOUND;
    EXCEPTION WHEN foreign_key_violation THEN
      NULL;  -- a table of the user's names it
    END;
    RAISE WARNING 'kept the waypoint "%", which the import no longer has, because it is in use', waypoint.name;
  END LOOP;
END
$$;
COMMENT ON FUNCTION _retire_waypoints IS 'Deletes waypoints, except those that are closed, barred, edited or otherwise in use.';
