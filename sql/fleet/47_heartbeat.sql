-- What a robot's client and the database tell each other about once a second.

CREATE OR REPLACE FUNCTION _why_too_low(session robot_session, task task) RETURNS text
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  -- Less than a task is given with, so that a small error does not take it away again.
  reserve CONSTANT float8 := 0.05;
  low CONSTANT text := format('the battery of %s is down to %s%%', (SELECT name FROM robot WHERE id = session.robot_id),
                              floor(100 * session.battery));
  why_kept CONSTANT text := 'its load is on board, so no other robot can take over';
BEGIN
  IF session.battery >= reserve + _charge_for(session, session.metres_left + coalesce(task.metres_to_charger, 0)) THEN
    RETURN NULL;
  ELSIF task.stage = 'start' THEN
    RETURN low;
  ELSIF task.metres_to_charger IS NOT NULL THEN
    RETURN format('%s; %s, and it charges first', low, why_kept);
  END IF;
  INSERT INTO task_event (task_id, event, robot, detail)
  SELECT task.id, 'low battery', r.name, format('%s; %s, and there is no charger', low, why_kept) FROM robot r
  WHERE r.id = session.robot_id AND NOT EXISTS (SELECT FROM task_event e WHERE e.task_id = task.id AND e.event = 'low battery');
  RETURN NULL;
END $$;
COMMENT ON FUNCTION _why_too_low IS 'Why a robot must leave its task for a charger, or NULL if it can go on.';

CREATE OR REPLACE FUNCTION heartbeat(
  robot text, session bigint, task bigint DEFAULT NULL, token bigint DEFAULT NULL,
  floor_id bigint DEFAULT NULL, location geometry DEFAULT NULL, yaw float8 DEFAULT 0,
  driven geometry DEFAULT NULL, held geometry DEFAULT NULL, precedence bigint DEFAULT NULL,
  OUT lost text, OUT world_revision text, OUT object_revision text, OUT in_the_way boolean,
  battery float8 DEFAULT NULL, unavailable text DEFAULT NULL)
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  battery_sample CONSTANT float8 := 0.0099;
  -- Metres of work after which an earlier pace counts 1/e as much.
  pace_memory CONSTANT float8 := 500;
  -- Metres between two poses. A shorter step is noise, and a longer one a correction.
  least_step CONSTANT float8 := 0.01;
  longest_step CONSTANT float8 := 10;
  beat CONSTANT timestamptz := clock_timestamp();
  mine robot_session;
  lapsed boolean;
  its_task task;
  pose robot_pose;
  step float8;
  metres float8;
  sampled boolean;
  must_leave text;
BEGIN
  IF robot IS NULL OR session IS NULL THEN RETURN; END IF;
  mine := _locked_session(robot, session);
  IF NOT battery BETWEEN 0 AND 1 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'battery must be from 0 to 1';
  END IF;
  lapsed := NOT _is_live(mine.closed, mine.seen_at, mine.lease);
  IF task IS NOT NULL THEN
    SELECT * INTO its_task FROM task t WHERE t.id = heartbeat.task AND t.robot_id = mine.robot_id AND t.token = heartbeat.token;
  END IF;
  SELECT * INTO pose FROM robot_pose p WHERE p.robot_id = mine.robot_id;
  step := CASE WHEN pose.floor_id = floor_id THEN ST_Distance(pose.location, location) END;
  metres := CASE WHEN step BETWEEN least_step AND longest_step THEN step ELSE 0 END;

  IF its_task.state = 'running' AND mine.task_id = its_task.id AND its_task.stage NOT LIKE 'awaiting%' THEN
    mine.paced_metres := mine.paced_metres * (1 - metres / pace_memory) + metres;
    mine.paced_seconds := mine.paced_seconds * (1 - metres / pace_memory) + greatest(date_part('epoch', beat - mine.seen_at), 0);
    mine.metres_left := greatest(mine.metres_left - metres, 0);
  END IF;
  mine.sample_metres := mine.sample_metres + metres;
  sampled := battery <= mine.sample_battery - battery_sample;
  IF sampled THEN
    PERFORM _learn_battery_use(mine.robot_id, mine.sample_metres, extract(epoch FROM beat - mine.sample_since)::float8,
                               mine.sample_battery - battery);
  END IF;
  IF (NOT sampled AND battery <= mine.sample_battery) IS NOT TRUE THEN
    mine.sample_battery := battery;
    mine.sample_since := beat;
    mine.sample_metres := 0;
  END IF;
  mine.battery := battery;
  UPDATE robot_session s
  SET seen_at = beat, battery = mine.battery, unavailable = left(heartbeat.unavailable, 2000),
      precedence = coalesce(heartbeat.precedence, s.precedence), metres_left = mine.metres_left,
      paced_metres = mine.paced_metres, paced_seconds = mine.paced_seconds,
      sample_battery = mine.sample_battery, sample_since = mine.sample_since, sample_metres = mine.sample_metres
  WHERE s.robot_id = mine.robot_id;

  IF its_task.state = 'running' THEN
    must_leave := coalesce(_why_stopped(mine.robot_id), robot || ' is unavailable: ' || left(unavailable, 2000));
    IF must_leave IS NULL AND sampled THEN must_leave := _why_too_low(mine, its_task); END IF;
    IF must_leave IS NOT NULL THEN PERFORM _requeue(its_task.id, must_leave); END IF;
  END IF;
  lost := CASE WHEN lapsed THEN 'the lease ran out'
               WHEN task IS NULL OR its_task.state = 'running' THEN must_leave
               WHEN its_task.state = 'cancelled' THEN 'the task was cancelled'
               ELSE 'the task was taken away' END;
  world_revision := _world_revision();
  IF its_task.object_id IS NOT NULL THEN
    SELECT ROW(o.place_id, o.robot_id, o.location)::text INTO object_revision FROM object o WHERE o.id = its_task.object_id;
  END IF;
  in_the_way := false;
  IF floor_id IS NULL OR location IS NULL THEN RETURN; END IF;

  IF (step = 0 AND pose.yaw = yaw AND pose.seen_at > beat - interval '10 s') IS NOT TRUE THEN
    PERFORM _store_pose(mine.robot_id, floor_id, location, yaw);
  END IF;
  IF its_task.id IS NOT NULL AND driven IS NOT NULL THEN
    INSERT INTO task_path (task_id, kind, floor_id, geom) VALUES (its_task.id, 'driven', heartbeat.floor_id, driven);
  END IF;
  SELECT w.goal IS NULL AND w.last > r.reached INTO in_the_way FROM way w JOIN reservation r USING (floor_id, robot_id)
  WHERE w.floor_id = heartbeat.floor_id AND w.robot_id = mine.robot_id;
  IF NOT FOUND THEN
    PERFORM _keep_reserved(mine.robot_id, floor_id, location, CASE WHEN NOT lapsed THEN held END);
  END IF;
  IF in_the_way IS NOT TRUE THEN
    in_the_way := EXISTS (SELECT FROM reservation r WHERE r.floor_id = heartbeat.floor_id AND r.wanted IS NOT NULL)
                  AND _is_asked_for_room(mine.robot_id, floor_id);
  END IF;
END $$;
COMMENT ON FUNCTION heartbeat IS
  'For a robot''s client: renews its lease, and records its pose, the path driven since it last gave one, its battery and why it '
  'cannot work, if it cannot. lost says why it must stop, the revisions change when its plan may be stale, and in_the_way '
  'that another robot needs it to move. held and precedence go with reserve_way: the reservation is shortened to held.';

CREATE OR REPLACE VIEW robot_status AS
SELECT r.name AS robot,
       CASE WHEN s.fault IS NOT NULL THEN 'faulty'
            WHEN s.robot_id IS NULL OR s.closed THEN 'offline'
            WHEN NOT _is_live(s.closed, s.seen_at, s.lease) THEN 'silent'
            WHEN s.unavailable IS NOT NULL THEN 'unavailable'
            WHEN t.id IS NOT NULL THEN 'busy'
            WHEN r.paused OR EXISTS (SELECT FROM alarm) THEN 'paused'
            ELSE 'idle' END AS state,
       t.id AS task, f.name AS floor, p.location, p.yaw, s.seen_at,
       ARRAY(SELECT o.name FROM object o WHERE o.robot_id = r.id
             UNION ALL
             SELECT l.details ->> 'what' FROM _loads l WHERE l.robot_id = r.id AND l.stage IN ('carrying', 'awaiting unload')
             ORDER BY 1) AS carrying,
       ARRAY(SELECT other.name FROM reservation w JOIN robot other ON other.id = ANY (w.waits_for)
             WHERE w.robot_id = r.id ORDER BY other.name) AS waits_for,
       s.fault, s.battery, s.unavailable, (SELECT name FROM _spots WHERE robot_id = r.id) AS spot, _mode_of(r.id) AS mode
FROM robot r
LEFT JOIN robot_session s ON s.robot_id = r.id
LEFT JOIN task t ON t.robot_id = r.id AND t.state = 'running'
LEFT JOIN robot_pose p ON p.robot_id = r.id
LEFT JOIN place f ON f.id = p.floor_id;
COMMENT ON VIEW robot_status IS
  'Each robot: offline, idle, busy, paused, unavailable, silent (past its lease) or faulty; where it is, what it carries, whom '
  'it waits for, its battery from 0 to 1, its charger or parking spot, and whether it goes by map, tags or sketch.';

GRANT EXECUTE ON FUNCTION heartbeat TO errand_robot;
