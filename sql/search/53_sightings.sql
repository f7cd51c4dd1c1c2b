-- In a trigger, so that COPY and INSERT are as good as report_sighting. On a restore it finds nothing newer.
CREATE OR REPLACE FUNCTION _follow_sightings() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  newest sighting;
BEGIN
  -- In the order of the objects, so that two readers that hear the same tags do not deadlock.
  FOR newest IN SELECT DISTINCT ON (object_id) * FROM added ORDER BY object_id, seen_at DESC, id DESC LOOP
    UPDATE object o
    SET place_id = newest.place_id, missing = false, seen_at = newest.seen_at, sighting_id = newest.id,
        -- A reader that hears it still in its place does not know better where in it.
        location = coalesce(newest.location, CASE WHEN o.place_id = newest.place_id AND NOT o.missing THEN o.location END)
    WHERE o.id = newest.object_id AND o.robot_id IS NULL
      AND (o.seen_at IS NULL OR (newest.seen_at, newest.id) > (o.seen_at, o.sighting_id));
  END LOOP;
  RETURN NULL;
END
$$;
COMMENT ON FUNCTION _follow_sightings IS 'Moves each object to its newest sighting, unless it is on board a robot.';

CREATE OR REPLACE TRIGGER follow AFTER INSERT ON sighting REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION _follow_sightings();

CREATE OR REPLACE FUNCTION _date_moved_object() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  NEW.seen_at := greatest(now(), OLD.seen_at);
  NEW.sighting_id := nextval(pg_get_serial_sequence('sighting', 'id'));
  RETURN NEW;
END
$$;
COMMENT ON FUNCTION _date_moved_object IS 'Dates a pick, a drop or an edit, so that a late sighting does not undo it.';

CREATE OR REPLACE TRIGGER date_move BEFORE UPDATE ON object FOR EACH ROW
WHEN (OLD.sighting_id IS NOT DISTINCT FROM NEW.sighting_id
  AND (OLD.place_id, OLD.robot_id, OLD.location::bytea) IS DISTINCT FROM (NEW.place_id, NEW.robot_id, NEW.location::bytea))
EXECUTE FUNCTION _date_moved_object();

CREATE OR REPLACE FUNCTION _seen_object_id(tag text) RETURNS bigint
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  meant bigint[] := _object_ids(tag);
BEGIN
  IF cardinality(meant) > 1 THEN
    RAISE ambiguous_function USING MESSAGE = format('%s objects are named "%s"', cardinality(meant), tag),
      HINT = 'Give the tag of one.';
  END IF;
  RETURN meant[1];
END
$$;
COMMENT ON FUNCTION _seen_object_id IS 'The one object with that tag or name.';

CREATE OR REPLACE FUNCTION report_sighting(
  tag text, place text, location geometry DEFAULT NULL, seen_at timestamptz DEFAULT now())
RETURNS bigint LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  seen bigint := _seen_object_id(tag);
  holder bigint := _place_id(place);
  recorded bigint;
BEGIN
  IF seen IS NULL OR holder IS NULL THEN
    RETURN NULL;
  END IF;
  IF NOT isfinite(seen_at) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'seen_at must be finite';
  END IF;
  INSERT INTO sighting (object_id, place_id, seen_at, location)
  VALUES (seen, holder, coalesce(seen_at, now()), _to_place(holder, _checked_point(location)))
  RETURNING id INTO recorded;
  RETURN recorded;
END
$$;
COMMENT ON FUNCTION report_sighting IS 'Records that an object was seen, and returns the sighting''s id. The newest one says where the object is, in whatever order they arrive. The location is in floor coordinates.';

CREATE OR REPLACE FUNCTION add_reader(place text, patience interval DEFAULT '1 minute') RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  INSERT INTO fixed_reader (place_id, patience) VALUES (_place_id(place), patience)
  ON CONFLICT (place_id) DO UPDATE SET patience = excluded.patience
$$;
COMMENT ON FUNCTION add_reader IS 'Says that a fixed reader covers a place. An object there that goes unread for longer than patience is missing.';

CREATE OR REPLACE FUNCTION mark_missing(place text DEFAULT NULL) RETURNS bigint
LANGUAGE sql SECURITY DEFINER SET search_path FROM CURRENT AS $$
  -- A reader that sends inventories is silent only up to its last one: a dead reader loses nothing.
  WITH marked AS (
    UPDATE object o SET missing = true
    FROM fixed_reader r, _places_within(r.place_id) covered
    WHERE (place IS NULL OR r.place_id = (SELECT _place_id(place)))
      AND o.place_id = covered AND o.tag IS NOT NULL AND NOT o.missing
      AND coalesce(o.seen_at, r.installed_at) + r.patience < coalesce(r.reported_at, now())
    RETURNING o.id
  )
  SELECT count(*) FROM marked
$$;
COMMENT ON FUNCTION mark_missing IS 'Marks as missing what the fixed reader of a place, or every fixed reader, has not read for too long, and counts it.';

CREATE OR REPLACE FUNCTION report_inventory(place text, tags text[], seen_at timestamptz DEFAULT now()) RETURNS bigint
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  covered bigint := _place_id(place);
  within bigint[] := ARRAY(SELECT _places_within(covered));
  recorded bigint;
BEGIN
  IF NOT isfinite(seen_at) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'seen_at must be finite';
  END IF;
  UPDATE fixed_reader SET reported_at = greatest(reported_at, seen_at) WHERE place_id = covered;
  IF NOT FOUND THEN
    RAISE undefined_object USING MESSAGE = format('"%s" has no fixed reader', place), HINT = 'Add one with errand.add_reader.';
  END IF;
  PERFORM FROM object o WHERE o.tag = ANY (tags) OR o.place_id = ANY (within) ORDER BY o.id FOR NO KEY UPDATE;
  -- A desk's reader also hears what is in its drawers, and must not move that out of them.
  INSERT INTO sighting (object_id, place_id, seen_at)
  SELECT o.id, CASE WHEN o.place_id = ANY (within) THEN o.place_id ELSE covered END, report_inventory.seen_at
  FROM object o WHERE o.tag = ANY (tags);
  GET DIAGNOSTICS recorded = ROW_COUNT;
  PERFORM mark_missing(place);
  RETURN recorded;
END
$$;
COMMENT ON FUNCTION report_inventory IS 'Records all tags that the fixed reader of a place reads now, marks what it has not read for too long as missing, and counts the sightings. Tags of no object are ignored.';

GRANT EXECUTE ON FUNCTION report_sighting, report_inventory, mark_missing TO errand_sensor;
GRANT EXECUTE ON FUNCTION report_sighting TO errand_robot;

CREATE OR REPLACE FUNCTION prune_sightings(seen_before timestamptz) RETURNS bigint
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  DELETE FROM vain_look WHERE looked_at < seen_before;
  WITH pruned AS (DELETE FROM sighting WHERE seen_at < seen_before RETURNING 1) SELECT count(*) FROM pruned
$$;
COMMENT ON FUNCTION prune_sightings IS 'Deletes the sightings and vain looks from before a time, and counts the sightings. Objects stay where they are.';
