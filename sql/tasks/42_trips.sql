-- Plans by id, in whichever mode a robot drives. claim_task gives ids, since names need not be unique.

CREATE OR REPLACE FUNCTION plan_trip(robot text, place_id bigint, location geometry DEFAULT NULL, object_id bigint DEFAULT NULL,
                                     avoid geometry DEFAULT NULL) RETURNS SETOF plan_step
LANGUAGE plpgsql STABLE ROWS 10 SET search_path FROM CURRENT AS $$
DECLARE
  me CONSTANT bigint := _robot_id(robot);
  mode CONSTANT text := _mode_of(me);
  step plan_step;
BEGIN
  IF mode = 'sketch' THEN
    step := (1, 'move', NULL, (_landmark_for(me, place_id)).landmark, NULL, NULL, NULL, NULL, NULL, place_id, NULL, NULL)::plan_step;
    IF step.place IS NOT NULL THEN RETURN NEXT step; END IF;
  ELSIF object_id IS NULL THEN
    RETURN QUERY SELECT * FROM _plan_goto(me, place_id, location, avoid, mode = 'tags');
  ELSE
    RETURN QUERY SELECT * FROM _plan_fetch(me, ARRAY[object_id], place_id, avoid, mode = 'tags');
  END IF;
END $$;
COMMENT ON FUNCTION plan_trip IS
  'For a robot''s client: plan_goto by ids or, with an object, plan_fetch. For a robot that drives by tags, target is the nearest '
  'point of the place. For one on a sketch there is one row, whose place is the landmark to go to.';

CREATE OR REPLACE FUNCTION why_not_trip(robot text, place_id bigint, location geometry DEFAULT NULL, object_id bigint DEFAULT NULL)
RETURNS text LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  me CONSTANT bigint := _robot_id(robot);
  mode CONSTANT text := _mode_of(me);
BEGIN
  RETURN CASE WHEN mode = 'sketch' THEN (_landmark_for(me, place_id)).reason
              WHEN object_id IS NULL THEN _why_not_goto(me, place_id, location, NULL, mode = 'tags')
              ELSE _why_not(me, ARRAY[object_id], place_id, NULL, mode = 'tags') END;
END $$;
COMMENT ON FUNCTION why_not_trip IS 'What keeps plan_trip from finding a plan, or NULL if it finds one.';
