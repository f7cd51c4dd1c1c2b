CREATE OR REPLACE FUNCTION _may_hold(outer_kind text, inner_kind text) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE inner_kind
  WHEN 'site' THEN false
  WHEN 'building' THEN outer_kind = 'site'
  WHEN 'floor' THEN outer_kind IN ('site', 'building')
  WHEN 'furniture' THEN true
  WHEN 'waypoint' THEN outer_kind NOT IN ('waypoint', 'furniture')
  ELSE outer_kind IN ('site', 'building', 'floor', 'room', 'corridor')
END;
COMMENT ON FUNCTION _may_hold IS 'Whether a place of one kind may be the parent of one of another.';

CREATE OR REPLACE FUNCTION _check_nesting(changed bigint[]) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  wrong record;
BEGIN
  -- OFFSET 0 keeps these as index look-ups, however many rows the planner expects.
  SELECT inside.name, inside.kind, holder.name AS holder, holder.kind AS holder_kind INTO wrong
  FROM unnest(changed) AS c (id),
    LATERAL (SELECT * FROM place WHERE id = c.id OFFSET 0) inside,
    LATERAL (SELECT * FROM place WHERE id = inside.parent_id OFFSET 0) holder
  WHERE NOT _may_hold(holder.kind, inside.kind);
  IF FOUND THEN
    RAISE check_violation USING
      MESSAGE = format('%s "%s" cannot be inside %s "%s"', wrong.kind, wrong.name, wrong.holder_kind, wrong.holder),
      HINT = 'The order is site, building, floor, room or corridor or lift, waypoint, furniture.';
  END IF;

  WITH RECURSIVE climb (start, id) AS (
    SELECT c.id, (SELECT parent_id FROM place WHERE id = c.id) FROM unnest(changed) AS c (id)
    UNION
    SELECT start, (SELECT parent_id FROM place WHERE id = climb.id) FROM climb WHERE climb.id IS NOT NULL
  )
  SELECT (SELECT name FROM place WHERE id = start) AS name INTO wrong FROM climb WHERE climb.id = start;
  IF FOUND THEN
    RAISE check_violation USING MESSAGE = format('place "%s" would be inside itself', wrong.name);
  END IF;
END
$$;
ALTER FUNCTION _check_nesting SET plan_cache_mode = force_generic_plan;
COMMENT ON FUNCTION _check_nesting IS 'Refuses places that are inside themselves or inside the wrong kind of place.';

CREATE OR REPLACE FUNCTION _check_added_places() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM _check_nesting(ARRAY(SELECT id FROM added WHERE parent_id IS NOT NULL));
  RETURN NULL;
END
$$;
COMMENT ON FUNCTION _check_added_places IS 'Checks the nesting of inserted places.';

CREATE OR REPLACE FUNCTION _check_moved_place() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  above bigint := NEW.parent_id;
  passed bigint[] := '{}'::bigint[];
BEGIN
  -- Locking the new ancestors stops two transactions from each making half of a cycle.
  WHILE above <> ALL (passed) AND above IS NOT NULL LOOP
    passed := passed || above;
    SELECT parent_id INTO above FROM place WHERE id = above FOR SHARE;
  END LOOP;
  PERFORM _check_nesting(NEW.id || ARRAY(SELECT id FROM place WHERE parent_id = NEW.id AND NEW.kind <> OLD.kind));
  RETURN NULL;
END
$$;
COMMENT ON FUNCTION _check_moved_place IS 'Checks the nesting of a place whose parent or kind has changed.';

CREATE OR REPLACE TRIGGER check_added AFTER INSERT ON place REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION _check_added_places();

CREATE OR REPLACE TRIGGER check_moved AFTER UPDATE ON place FOR EACH ROW
WHEN (OLD.parent_id IS DISTINCT FROM NEW.parent_id OR OLD.kind <> NEW.kind) EXECUTE FUNCTION _check_moved_place();
