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
  ON CONFLICT (robot_id) DO UPDATE SET sketch_id = excluded.sketch_id, landmark = excluded.landmark;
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
                                            priority integer DEFAULT 0, key text DEFAULT NULL) RETURNS bigint
LANGUAGE sql SET search_path FROM CURRENT AS $$
  SELECT _add_task('landmark', NULL, NULL, robot, priority, key,
                   jsonb_build_object('sketch_id', _sketch_id(sketch), 'landmark', _known_landmark(sketch, landmark)))
  WHERE sketch IS NOT NULL AND landmark IS NOT NULL
$$;
COMMENT ON FUNCTION request_landmark IS
  'Sends a robot to a landmark that is on its sketch or that a robot has found, and returns the task''s id.';

CREATE OR REPLACE FUNCTION _landmark_for(robot_id bigint, place_id bigint, OUT landmark text, OUT reason text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  me record;
  holder place;
BEGIN
  SELECT r.name, r.class, s.id AS sketch_id, s.name AS sketch INTO me
  FROM robot r LEFT JOIN sketch_robot o ON o.robot_id = r.id LEFT JOIN sketch s ON s.id = o.sketch_id
  WHERE r.id = _landmark_for.robot_id;
  SELECT * INTO holder FROM place WHERE id = _landmark_for.place_id;
  reason := CASE WHEN me.sketch IS NULL THEN format('%s follows no sketch', me.name)
                 WHEN holder.id IS NULL THEN 'its destination has been deleted' END;
  WHILE reason IS NULL AND holder.id IS NOT NULL LOOP
    IF holder.closed THEN
      reason := format('%s is closed', holder.name);
    ELSIF EXISTS (SELECT FROM bar b WHERE b.place_id = holder.id
                  AND (b.robot_id = _landmark_for.robot_id OR b.robot_class = me.class)) THEN
      reason := format('%s is barred to %s', holder.name, me.name);
    END IF;
    landmark := coalesce(landmark, (SELECT _landmark_key(l.name) FROM landmark_place t JOIN landmark l ON l.id = t.landmark_id
                                    WHERE t.place_id = holder.id AND t.sketch_id = me.sketch_id));
    SELECT * INTO holder FROM place WHERE id = holder.parent_id;
  END LOOP;
  IF reason IS NOT NULL THEN
    landmark := NULL;
  ELSIF landmark IS NULL THEN
    SELECT format('%s is tied to no landmark of sketch "%s"', name, me.sketch) INTO reason
    FROM place WHERE id = _landmark_for.place_id;
  END IF;
END $$;
COMMENT ON FUNCTION _landmark_for IS 'The key of the landmark at which a robot on a sketch reaches a place, or why there is none.';

CREATE OR REPLACE FUNCTION _quote_landmarks(robot_id bigint, goals text[]) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  -- A sketch has no lengths, and its robots bid against those that have a map.
  metres_a_passage CONSTANT float8 := 10;
  drawn sketch;
  keys text[];
  here text;
  goal text;
  passages bigint;
  offer quote := (0, NULL, NULL);
BEGIN
  SELECT s.* INTO drawn FROM sketch s JOIN sketch_robot o ON o.sketch_id = s.id WHERE o.robot_id = _quote_landmarks.robot_id;
  SELECT o.landmark INTO here FROM sketch_robot o WHERE o.robot_id = _quote_landmarks.robot_id;
  keys := ARRAY(SELECT _landmark_key(name) FROM landmark WHERE sketch_id = drawn.id);
  FOREACH goal IN ARRAY goals LOOP
    passages := CASE WHEN here = goal THEN 0
                     WHEN ARRAY[here, goal] <@ keys THEN (SELECT max(seq) - 1 FROM plan_sketch_route(drawn.name, here, goal)) END;
    -- Where the sketch shows no way the robot may still find one, at worst by visiting every landmark.
    offer.cost := offer.cost + metres_a_passage * coalesce(passages, cardinality(keys));
    here := goal;
  END LOOP;
  RETURN offer;
END $$;
COMMENT ON FUNCTION _quote_landmarks IS 'Prices a trip to landmarks in turn by the passages on the sketch.';

CREATE OR REPLACE FUNCTION _quote_sketch_trip(robot_id bigint, places bigint[]) RETURNS quote
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  SELECT CASE WHEN count(stop.reason) = 0 THEN _quote_landmarks(robot_id, array_agg(stop.landmark ORDER BY p.seq))
              ELSE (NULL, NULL, min(stop.reason))::quote END
  FROM unnest(places) WITH ORDINALITY p (id, seq), _landmark_for(robot_id, p.id) stop
$$;
COMMENT ON FUNCTION _quote_sketch_trip IS 'Prices a trip to places in turn for a robot on a sketch.';

CREATE OR REPLACE FUNCTION _quote_landmark(task task, robot_id bigint, bigint[]) RETURNS quote
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  its_sketch bigint := (task.details ->> 'sketch_id')::bigint;
BEGIN
  IF EXISTS (SELECT FROM sketch_robot o WHERE o.robot_id = _quote_landmark.robot_id AND o.sketch_id = its_sketch) THEN
    RETURN _quote_landmarks(robot_id, ARRAY[task.details ->> 'landmark']);
  END IF;
  RETURN (NULL::float8, NULL::bigint, coalesce(
    (SELECT format('%s does not follow sketch "%s"', r.name, s.name) FROM robot r, sketch s
     WHERE r.id = _quote_landmark.robot_id AND s.id = its_sketch),
    'its sketch has been deleted'));
END $$;
COMMENT ON FUNCTION _quote_landmark IS 'Prices a task that sends a robot to a landmark.';

CREATE OR REPLACE FUNCTION _quote_sketch_goto(task task, robot_id bigint, bigint[]) RETURNS quote
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  SELECT CASE WHEN task.details ? 'location'
              THEN (NULL, NULL, 'a robot on a sketch has no coordinates, so it cannot go to a location')::quote
              ELSE _quote_sketch_trip(robot_id, ARRAY[task.place_id]) END
$$;
COMMENT ON FUNCTION _quote_sketch_goto IS 'Prices a go-to task for a robot on a sketch.';

CREATE OR REPLACE FUNCTION _quote_sketch_patrol(task task, robot_id bigint, bigint[]) RETURNS quote
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  SELECT _quote_sketch_trip(robot_id, ARRAY(SELECT jsonb_array_elements_text(task.details -> 'places')::bigint))
$$;
COMMENT ON FUNCTION _quote_sketch_patrol IS 'Prices a patrol for a robot on a sketch, by one round.';

CREATE OR REPLACE FUNCTION _quote_sketch_fetch(task task, robot_id bigint, objects bigint[]) RETURNS quote
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  SELECT CASE WHEN why IS NULL THEN trip.cost END, o.id, coalesce(why, trip.reason)
  FROM object o
  LEFT JOIN robot carrier ON carrier.id = o.robot_id AND carrier.id <> _quote_sketch_fetch.robot_id
  CROSS JOIN LATERAL (SELECT CASE WHEN carrier.id IS NOT NULL THEN format('%s is on board %s', o.name, carrier.name)
                                  WHEN o.missing THEN format('%s is missing, and a robot on a sketch cannot search', o.name)
                             END) obstacle (why)
  CROSS JOIN _quote_sketch_trip(_quote_sketch_fetch.robot_id, array_remove(ARRAY[o.place_id], NULL) || task.place_id) trip
  WHERE o.id = ANY (objects)
  ORDER BY 1, o.id LIMIT 1
$$;
COMMENT ON FUNCTION _quote_sketch_fetch IS 'Prices a fetch for a robot on a sketch, and picks the object that is fewest passages away.';

CREATE OR REPLACE FUNCTION record_landmark(robot text, task bigint, token bigint, landmark text, findings jsonb DEFAULT '[]')
RETURNS void LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  -- A cancellation does not undo what the robot has seen.
  held task := _held_task(robot, task, token, '{cancelled}');
  its_sketch bigint;
BEGIN
  UPDATE sketch_robot o SET landmark = _landmark_key(record_landmark.landmark) WHERE o.robot_id = held.robot_id
  RETURNING o.sketch_id INTO its_sketch;
  IF NOT FOUND THEN
    RAISE object_not_in_prerequisite_state USING
      MESSAGE = format('robot "%s" follows no sketch', robot), HINT = 'See errand.put_on_sketch.';
  END IF;
  -- In order, so that two robots that report the same sides do not deadlock.
  INSERT INTO finding (sketch_id, landmark, heading, way, leads_to)
  SELECT its_sketch, _landmark_key(f.landmark), f.heading, f.way, _landmark_key(f.leads_to)
  FROM jsonb_to_recordset(findings) f (landmark text, heading text, way text, leads_to text) ORDER BY 2, 3
  ON CONFLICT ON CONSTRAINT finding_pkey DO UPDATE SET way = excluded.way, leads_to = excluded.leads_to, seen_at = DEFAULT;
END $$;
COMMENT ON FUNCTION record_landmark IS
  'For a robot''s client: the landmark that it has come to, and its findings as objects with landmark, heading, way and leads_to.';

GRANT EXECUTE ON FUNCTION record_landmark TO errand_robot;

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
