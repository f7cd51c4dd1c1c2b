-- Robots that find their way by a sketch: their tasks, and what they learn.

CREATE OR REPLACE FUNCTION put_on_sketch(robot text, sketch text, landmark text DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  me bigint;
BEGIN
  IF robot IS NULL OR sketch IS NULL THEN RETURN NULL; END IF;
  INSERT INTO robot (name) VALUES (put_on_sketch.robot) ON CONFLICT (name) DO NOTHING;
  me := _robot_id(robot);
  INSERT INTO sketch_robot (robot_id, sketch_id, landmark) VALUES (me, _sketch_id(sketch), _known_landmark(sketch, landmark))
  ON CONFLICT (robot_id) DO UPDATE SET sketch_id = excluded.sketch_id, landmark = excluded.landmark, held = DEFAULT, wanted = DEFAULT;
  DELETE FROM robot_pose WHERE robot_id = me;
  -- Stops a client that still drives it otherwise, and has tasks priced by the sketch before the next one starts.
  PERFORM close_session(robot, open_session(robot, mode => 'sketch'));
  RETURN me;
END $$;
COMMENT ON FUNCTION put_on_sketch IS
  'Has a robot find its way by a sketch, without coordinates, and returns its id. Adds the robot if it is missing. '
  'landmark is where it stands, if that is known.';

CREATE OR REPLACE FUNCTION _known_landmark(sketch text, landmark text) RETURNS text
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
  its_sketch bigint := _sketch_id(sketch);
  key text := _landmark_key(landmark);
BEGIN
  IF NOT EXISTS (SELECT FROM finding f WHERE f.sketch_id = its_sketch AND f.landmark = key) THEN
    PERFORM _landmark_id(sketch, landmark);
  END IF;
  RETURN key;
END $$;
COMMENT ON FUNCTION _known_landmark IS 'The key of a landmark that is on a sketch or that a robot has found. Any other is refused.';

CREATE OR REPLACE FUNCTION request_landmark(sketch text, landmark text, robot text DEFAULT NULL,
                                            priority integer DEFAULT 0, key text DEFAULT NULL, due timestamptz DEFAULT NULL,
                                            not_before timestamptz DEFAULT NULL) RETURNS bigint
LANGUAGE sql SECURITY DEFINER SET search_path FROM CURRENT AS $$
  SELECT _add_task('landmark', NULL, NULL, robot, priority, key, due, not_before,
                   jsonb_build_object('sketch_id', _sketch_id(sketch), 'landmark', _known_landmark(sketch, landmark)))
  WHERE sketch IS NOT NULL AND landmark IS NOT NULL
$$;
COMMENT ON FUNCTION request_landmark IS
  'Sends a robot to a landmark that is on its sketch or that a robot has found, and returns the task''s id.';

CREATE OR REPLACE FUNCTION landmark_key(landmark text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE RETURN _landmark_key(landmark);
COMMENT ON FUNCTION landmark_key IS 'A landmark''s id as findings have it: without its case and character width.';

CREATE OR REPLACE FUNCTION _why_shut(robot_id bigint, place_id bigint) RETURNS text
AS 'MODULE_PATHNAME', 'errand_why_shut' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _why_shut IS 'Names the place, or the one around it, that a robot may not enter.';

CREATE OR REPLACE FUNCTION _landmark_for(robot_id bigint, place_id bigint, OUT landmark text, OUT reason text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  its_sketch sketch := (SELECT s FROM sketch s JOIN sketch_robot o ON o.sketch_id = s.id WHERE o.robot_id = _landmark_for.robot_id);
  holder place := (SELECT p FROM place p WHERE p.id = _landmark_for.place_id);
  goal CONSTANT text := holder.name;
BEGIN
  reason := CASE WHEN goal IS NULL THEN 'its destination has been deleted' ELSE _why_shut(robot_id, place_id) END;
  WHILE reason IS NULL AND landmark IS NULL LOOP
    IF holder.id IS NULL THEN
      reason := format('%s is tied to no landmark of sketch "%s"', goal, its_sketch.name);
    END IF;
    SELECT _landmark_key(l.name) INTO landmark FROM landmark_place t JOIN landmark l ON l.id = t.landmark_id
    WHERE t.place_id = holder.id AND t.sketch_id = its_sketch.id;
    SELECT * INTO holder FROM place WHERE id = holder.parent_id;
  END LOOP;
END $$;
COMMENT ON FUNCTION _landmark_for IS 'The key of the landmark at which a robot on a sketch reaches a place, or why there is none.';

CREATE OR REPLACE FUNCTION _sketch_metres(robot_id bigint, start text, goal text) RETURNS float8
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  -- A sketch has no lengths, and its robots bid against those that have a map.
  metres_a_passage CONSTANT float8 := 10;
  drawn sketch := (SELECT s FROM sketch s JOIN sketch_robot o ON o.sketch_id = s.id WHERE o.robot_id = _sketch_metres.robot_id);
  keys text[] := ARRAY(SELECT _landmark_key(name) FROM landmark WHERE sketch_id = drawn.id);
BEGIN
  -- Where the sketch shows no way the robot may still find one, at worst by visiting every landmark.
  RETURN metres_a_passage * coalesce(
    CASE WHEN start = goal THEN 0
         WHEN ARRAY[start, goal] <@ keys THEN (SELECT max(seq) - 1 FROM plan_sketch_route(drawn.name, start, goal)) END,
    cardinality(keys));
END $$;
COMMENT ON FUNCTION _sketch_metres IS 'What the way from one landmark to another is taken to cost, by the passages on the sketch.';

CREATE OR REPLACE FUNCTION _note_landmark(me bigint, overhead text, findings jsonb) RETURNS sketch_robot
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  mine sketch_robot := (SELECT o FROM sketch_robot o WHERE robot_id = me);
BEGIN
  IF mine.robot_id IS NULL THEN
    RAISE object_not_in_prerequisite_state USING
      MESSAGE = format('robot "%s" follows no sketch', (SELECT name FROM robot WHERE id = me)), HINT = 'See errand.put_on_sketch.';
  END IF;
  mine.landmark := coalesce(_landmark_key(overhead), mine.landmark);
  UPDATE sketch_robot SET landmark = mine.landmark WHERE robot_id = me AND landmark IS DISTINCT FROM mine.landmark;
  -- In order, so that two robots that report the same sides do not deadlock.
  INSERT INTO finding (sketch_id, landmark, heading, way, leads_to)
  SELECT mine.sketch_id, _landmark_key(f.landmark), f.heading, f.way, _landmark_key(f.leads_to)
  FROM jsonb_to_recordset(findings) f (landmark text, heading text, way text, leads_to text) ORDER BY 2, 3
  ON CONFLICT ON CONSTRAINT finding_pkey DO UPDATE SET way = excluded.way, leads_to = excluded.leads_to, seen_at = DEFAULT;
  RETURN mine;
END $$;
COMMENT ON FUNCTION _note_landmark IS 'Stores where a robot on a sketch is and what it has found.';

CREATE OR REPLACE FUNCTION record_landmark(robot text, task bigint, token bigint, landmark text, findings jsonb DEFAULT '[]')
RETURNS void LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  -- A cancellation does not undo what the robot has seen.
  PERFORM _note_landmark((_held_task(robot, task, token, '{cancelled}')).robot_id, landmark, findings);
END $$;
COMMENT ON FUNCTION record_landmark IS
  'For a robot''s client: the landmark that it has come to, and its findings as objects with landmark, heading, way and leads_to.';

CREATE OR REPLACE FUNCTION reserve_landmarks(robot text, session bigint, landmarks text[], precedence bigint,
                                             landmark text DEFAULT NULL, findings jsonb DEFAULT '[]') RETURNS bigint[]
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint;
  mine sketch_robot;
  blockers bigint[];
BEGIN
  IF num_nulls(robot, session, landmarks, precedence) > 0 THEN RETURN NULL; END IF;
  me := _live_robot(robot, session);
  PERFORM _check_argument(cardinality(landmarks) <= 20000, 'at most 20,000 landmarks can be reserved');
  -- Places have the positive numbers.
  PERFORM _lock_traffic(-sketch_id) FROM sketch_robot WHERE robot_id = me;
  mine := _note_landmark(me, landmark, findings);
  landmarks := ARRAY(SELECT _landmark_key(id) FROM unnest(landmarks) id WHERE id IS NOT NULL
                     EXCEPT SELECT mine.landmark ORDER BY 1);
  blockers := ARRAY(
    SELECT o.robot_id FROM sketch_robot o JOIN _live_sessions s USING (robot_id)
    WHERE o.sketch_id = mine.sketch_id AND o.robot_id <> me
      AND (landmarks && (o.held || o.landmark)
           -- Who is under way goes on. Nobody else enters what a robot with precedence is waiting for.
           OR landmarks && o.wanted AND NOT landmarks <@ mine.held AND (o.precedence, o.robot_id) < (reserve_landmarks.precedence, me))
    ORDER BY 1);
  -- Between landmarks it may be anywhere on what it holds.
  mine.held := CASE WHEN blockers = '{}' THEN landmarks WHEN landmark IS NULL THEN mine.held ELSE '{}' END;
  mine.wanted := CASE WHEN blockers = '{}' THEN '{}' ELSE landmarks || array_remove(ARRAY[mine.landmark], NULL) END;
  UPDATE sketch_robot o SET held = mine.held, wanted = mine.wanted, precedence = reserve_landmarks.precedence
  WHERE o.robot_id = me AND (o.held, o.wanted, o.precedence) <> (mine.held, mine.wanted, reserve_landmarks.precedence);
  RETURN blockers;
END $$;
COMMENT ON FUNCTION reserve_landmarks IS
  'For the client of a robot on a sketch: reserves all these landmarks in place of those that it holds, or none. Returns the '
  'robots in the way, none if they are granted. The lowest precedence goes first. landmark is the one that it stands under, if '
  'any, and findings are as for record_landmark. A robot always holds the last landmark that it reported.';

GRANT EXECUTE ON FUNCTION request_landmark TO errand_requester;
GRANT EXECUTE ON FUNCTION record_landmark, reserve_landmarks TO errand_robot;

CREATE OR REPLACE VIEW sketch_findings AS
SELECT s.name AS sketch, f.landmark, f.heading,
       CASE WHEN f.way = 'blocked' AND f.seen_at + s.blocks_last <= statement_timestamp() THEN 'open' ELSE f.way END AS way,
       f.leads_to, drawn.key AS drawn, f.seen_at
FROM finding f
JOIN sketch s ON s.id = f.sketch_id
LEFT JOIN landmark l ON l.sketch_id = s.id AND _landmark_key(l.name) = f.landmark
LEFT JOIN LATERAL (
  SELECT _landmark_key(name) FROM landmark WHERE id = coalesce(
    (SELECT to_id FROM passage p WHERE (p.sketch_id, p.from_id, p.heading) = (s.id, l.id, f.heading)),
    (SELECT from_id FROM passage p
     WHERE (p.sketch_id, p.to_id, p.heading) = (s.id, l.id, CASE f.heading WHEN 'west' THEN 'east' WHEN 'north' THEN 'south' END)))
) drawn (key) ON true;
COMMENT ON VIEW sketch_findings IS
  'What robots found on each side of a landmark (wall, open or blocked) and where it leads, beside the neighbour that '
  'was drawn there. Ids are in lower case. A block older than the sketch''s blocks_last shows as open.';
