-- What a robot's client and the database tell each other every second or two.

CREATE OR REPLACE FUNCTION _why_too_low(session robot_session, task task) RETURNS text
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  -- Less than a task is given with, so that a small error does not take it away again.
  reserve CONSTANT float8 := 0.05;
  low CONSTANT text := format('the battery of %s is down to %s%%', (SELECT name FROM robot WHERE id = session.robot_id),
                              floor(100 * session.battery));
  -- A patrol may be longer than a charge, and goes on afterwards.
  onward CONSTANT float8 := CASE task.kind WHEN 'patrol' THEN 0 ELSE _metres_after_next_stop(task) END;
  why_kept CONSTANT text := 'its load is on board, so no other robot can take over';
BEGIN
  IF session.battery >= reserve + _charge_for(session, session.metres_left + onward + coalesce(task.metres_to_charger, 0)) THEN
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
AS 'MODULE_PATHNAME', 'errand_heartbeat' LANGUAGE c SECURITY DEFINER SET search_path FROM CURRENT;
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
