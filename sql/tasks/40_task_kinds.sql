-- The kinds of task, and the stops that each is made of.

CREATE OR REPLACE VIEW _task_kinds (kind, modes, ends_with) AS VALUES
  ('fetch', '{map, tags, sketch}'::text[], 'record_drop'),
  ('delivery', '{map, tags, sketch}', 'confirm_task'),
  ('goto', '{map, tags, sketch}', 'finish_task'),
  ('patrol', '{map, tags, sketch}', 'finish_task'),
  ('search', '{map, tags}', 'finish_task'),
  ('landmark', '{sketch}', 'finish_task');
COMMENT ON VIEW _task_kinds IS 'Each kind of task: the modes in which it can be done, and the call that ends it as done.';

CREATE OR REPLACE FUNCTION _location_in(details jsonb) RETURNS geometry
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ST_MakePoint((details #>> '{location,0}')::float8, (details #>> '{location,1}')::float8);
COMMENT ON FUNCTION _location_in IS 'The location of a go-to task, if it has one.';

CREATE OR REPLACE FUNCTION _stops(task task, load object) RETURNS TABLE (place_id bigint, location geometry, exact boolean)
LANGUAGE plpgsql STABLE ROWS 2 SET search_path FROM CURRENT AS $$
DECLARE
  pickup CONSTANT bigint := (task.details ->> 'pickup')::bigint;
  places CONSTANT jsonb := task.details -> 'places';
BEGIN
  CASE task.kind
  WHEN 'fetch' THEN
    -- A missing object needs a search first, at a cost that nobody knows.
    RETURN QUERY SELECT load.place_id, _to_floor(load.place_id, load.location), false WHERE load.place_id IS NOT NULL AND NOT load.missing
                 UNION ALL SELECT task.place_id, NULL, false;
  WHEN 'delivery' THEN
    RETURN QUERY SELECT pickup, NULL::geometry, false WHERE task.stage NOT IN ('carrying', 'awaiting unload') OR _is_returning(task)
                 UNION ALL SELECT task.place_id, NULL, false WHERE NOT _is_returning(task);
  WHEN 'patrol' THEN
    RETURN QUERY SELECT (places ->> ((task.progress + n) % jsonb_array_length(places))::integer)::bigint, NULL::geometry, false
                 FROM generate_series(0, jsonb_array_length(places) - 1) n ORDER BY n;
  WHEN 'goto', 'landmark' THEN
    RETURN QUERY SELECT task.place_id, _location_in(task.details), true;
  ELSE
    IF EXISTS (SELECT FROM _task_kinds k WHERE k.kind = task.kind) THEN
      RAISE internal_error USING MESSAGE = format('a %s has no stops', task.kind);
    END IF;
    -- A kind that another client has brought begins at its place, if it has one.
    RETURN QUERY SELECT task.place_id, NULL::geometry, false WHERE task.place_id IS NOT NULL;
  END CASE;
END $$;
COMMENT ON FUNCTION _stops IS 'Where a task still has to go, in order; for a patrol, one round. With exact the robot itself goes to the location, not its arm.';

CREATE OR REPLACE FUNCTION _is_returning(task task) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN task.progress > 0;
COMMENT ON FUNCTION _is_returning IS 'Whether a delivery''s load is on its way back.';

CREATE OR REPLACE FUNCTION _rides_along(task task) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN task.kind = 'delivery' AND task.state = 'queued' AND task.stage = 'carrying' AND task.reason IS NULL;
COMMENT ON FUNCTION _rides_along IS 'Whether a load is on board a robot that serves another first. Users see it as running.';

CREATE OR REPLACE VIEW _loads AS
SELECT * FROM task WHERE kind = 'delivery' AND stage <> 'start' AND (state = 'queued' OR state = 'running');
COMMENT ON VIEW _loads IS 'The deliveries that take up a compartment.';
