-- What a task would cost a robot. A kind of task brings a function _quote_<kind>, and a mode of the
-- client may bring _quote_<mode>_<kind>; both take the task, the robot and the objects that are free.

CREATE OR REPLACE FUNCTION _quote_fetch(task task, robot_id bigint, objects bigint[]) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  present bigint[] := ARRAY(SELECT id FROM object WHERE id = ANY (objects) AND NOT missing);
  offer quote;
BEGIN
  IF task.place_id IS NULL THEN RETURN (NULL::float8, NULL::bigint, 'its destination has been deleted'::text); END IF;
  -- The robot will have to search, at a cost that nobody knows.
  IF present = '{}' THEN RETURN (0::float8, objects[1], NULL::text); END IF;
  SELECT max(p.agg_cost), max(p.object_id) INTO offer.cost, offer.object_id
  FROM _plan_fetch(robot_id, present, task.place_id) p;
  IF offer.cost IS NULL THEN offer.reason := _why_not(robot_id, present, task.place_id); END IF;
  RETURN offer;
END $$;
COMMENT ON FUNCTION _quote_fetch IS 'Prices a fetch by its plan.';

CREATE OR REPLACE FUNCTION _quote_trip(robot_id bigint, place_id bigint, location geometry) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  offer quote;
BEGIN
  IF NOT EXISTS (SELECT FROM place WHERE id = place_id) THEN
    offer.reason := 'its destination has been deleted';
    RETURN offer;
  END IF;
  SELECT max(p.agg_cost) INTO offer.cost FROM _plan_goto(robot_id, place_id, location) p;
  IF offer.cost IS NULL THEN offer.reason := _why_not_goto(robot_id, place_id, location); END IF;
  RETURN offer;
END $$;
COMMENT ON FUNCTION _quote_trip IS 'Prices the way to a place.';

CREATE OR REPLACE FUNCTION _quote_goto(task task, robot_id bigint, bigint[]) RETURNS quote
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  SELECT _quote_trip(robot_id, task.place_id,
                     ST_MakePoint((task.details #>> '{location,0}')::float8, (task.details #>> '{location,1}')::float8))
$$;
COMMENT ON FUNCTION _quote_goto IS 'Prices a go-to task by its plan.';

CREATE OR REPLACE FUNCTION _quote_patrol(task task, robot_id bigint, bigint[]) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  places jsonb := task.details -> 'places';
  next_place bigint := (places ->> (task.progress % jsonb_array_length(places))::integer)::bigint;
  other quote;
BEGIN
  SELECT q.* INTO other
  FROM (SELECT DISTINCT id::bigint FROM jsonb_array_elements_text(places) id) p, _quote_trip(robot_id, p.id, NULL) q
  WHERE p.id <> next_place AND q.cost IS NULL LIMIT 1;
  RETURN CASE WHEN FOUND THEN other ELSE _quote_trip(robot_id, next_place, NULL) END;
END $$;
COMMENT ON FUNCTION _quote_patrol IS 'Prices a patrol by the way to its next place, if the robot can reach them all.';

CREATE OR REPLACE FUNCTION _quote(task task, robot_id bigint, objects bigint[]) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  session robot_session;
  pricer regprocedure;
  offer quote;
BEGIN
  SELECT * INTO session FROM robot_session s WHERE s.robot_id = _quote.robot_id;
  IF task.kind <> ALL (session.kinds) AND NOT session.closed THEN
    SELECT format('%s does no %s tasks', name, task.kind) INTO offer.reason FROM robot WHERE id = _quote.robot_id;
    RETURN offer;
  END IF;
  pricer := coalesce(
    to_regprocedure(format('errand.%I(errand.task, bigint, bigint[])', concat('_quote_', session.mode, '_', task.kind))),
    to_regprocedure(format('errand.%I(errand.task, bigint, bigint[])', '_quote_' || task.kind)));
  IF pricer IS NULL THEN RETURN (0::float8, objects[1], NULL::text); END IF;
  EXECUTE format('SELECT * FROM %s($1, $2, $3)', pricer::regproc) INTO offer USING task, robot_id, objects;
  IF offer.cost IS NULL THEN offer.reason := coalesce(offer.reason, 'there is no way'); END IF;
  RETURN offer;
EXCEPTION
  WHEN transaction_rollback OR insufficient_resources OR operator_intervention OR lock_not_available THEN RAISE;
  -- One task that cannot be planned, over a damaged tile say, must not stop the fleet.
  WHEN OTHERS THEN RETURN (NULL::float8, NULL::bigint, SQLERRM);
END $$;
COMMENT ON FUNCTION _quote IS 'What a task would cost a robot, or why it cannot do it.';
