-- Booked ways: planned in space and time, and driven by order of passage. lib/fleet does the work.

CREATE OR REPLACE FUNCTION _book_way(me bigint, path geometry, stay float8, speed float8, avoid geometry, clear boolean,
                                     OUT blockers bigint[], OUT metres float8)
AS 'MODULE_PATHNAME', 'errand_book_way' LANGUAGE c;
COMMENT ON FUNCTION _book_way IS 'book_way, with the floor locked. metres is how far the goal is.';

CREATE OR REPLACE FUNCTION book_way(robot text, session bigint, path geometry DEFAULT NULL, stay float8 DEFAULT 0,
  speed float8 DEFAULT 0.8, avoid geometry DEFAULT NULL, clear boolean DEFAULT false, beyond float8 DEFAULT 0) RETURNS bigint[]
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  mine robot_session;
  pose robot_pose;
  booked record;
BEGIN
  IF num_nulls(robot, session, stay, speed, clear, beyond) > 0 THEN RETURN NULL; END IF;
  SELECT * INTO mine FROM robot_session WHERE robot_id = (SELECT _live_robot(robot, session)) FOR NO KEY UPDATE;
  PERFORM _check_geometry('path', path, '{LINESTRING}'), _check_geometry('avoid', avoid, '{POINT, MULTIPOINT}'),
    _check_argument(speed BETWEEN 0.01 AND 100, 'speed must be from 0.01 to 100 metres a second'),
    _check_argument(stay BETWEEN 0 AND 86400 OR stay = 'Infinity' AND path IS NULL, 'stay must be from 0 seconds to a day'),
    _check_argument(beyond BETWEEN 0 AND 1e9, 'beyond must be from 0 to 1e9 metres');
  SELECT * INTO pose FROM robot_pose WHERE robot_id = mine.robot_id;
  IF pose.location IS NULL THEN
    RAISE object_not_in_prerequisite_state USING MESSAGE = format('the position of robot "%s" is not known', robot);
  END IF;
  PERFORM _lock_traffic(pose.floor_id);
  IF stay = 'Infinity' THEN
    DELETE FROM way WHERE floor_id = pose.floor_id AND robot_id = mine.robot_id;
    PERFORM _keep_reserved(mine.robot_id, pose.floor_id, pose.location, NULL);
    RETURN '{}'::bigint[];
  END IF;
  booked := _book_way(mine.robot_id, path, stay, speed, avoid, clear);
  UPDATE robot_session SET metres_left = booked.metres + beyond, metres_beyond = beyond, moved_at = clock_timestamp()
  WHERE robot_id = mine.robot_id AND booked.metres IS NOT NULL;
  RETURN booked.blockers;
END $$;
COMMENT ON FUNCTION book_way IS
  'For the client of a standing robot: books a way from its reported pose to the end of path, which is its plan on this floor, '
  'among those of the other robots. It will stay there for some seconds, and then has beyond metres of its task left. avoid holds '
  'points that its sensors have met. Without a path it books a rest: where it is unless that is needed, or with clear out of '
  'doorways and lifts; a stay of Infinity says that it cannot be moved. Returns no ids if it is booked, and otherwise the robots '
  'in the way, or its own id if it need only try again.';

CREATE OR REPLACE FUNCTION follow_way(robot text, session bigint, reached integer DEFAULT 0, known bigint DEFAULT NULL,
  delay float8 DEFAULT 0, OUT edition bigint, OUT path geometry, OUT passed integer, OUT released integer, OUT goal integer, OUT waits_for bigint[])
AS 'MODULE_PATHNAME', 'errand_follow_way' LANGUAGE c SECURITY DEFINER SET search_path FROM CURRENT;
COMMENT ON FUNCTION follow_way IS
  'For a robot''s client: reports the last point of its way that it has passed, counted from 0, and for how many seconds it has '
  'been held up by itself. Returns that point (after a booking, the one that it stands on), how many points it may drive, '
  'and the path unless known is its edition. Others may change '
  'what is not released. goal is the point at which the booked path ends; once that is NULL, or edition is, it must book again.';

CREATE OR REPLACE FUNCTION _fleet_plan(floor_id bigint)
RETURNS TABLE (robot_id bigint, path geometry, goal geometry, seconds float8, after bigint[])
AS 'MODULE_PATHNAME', 'errand_fleet_plan' LANGUAGE c STABLE STRICT ROWS 10 SET search_path FROM CURRENT;
COMMENT ON FUNCTION _fleet_plan IS 'What lies ahead of each robot on a floor.';

CREATE OR REPLACE VIEW fleet_plan AS
SELECT r.name AS robot, f.name AS floor, w.path::geometry(LineString, 0) AS path, held.held AS released,
       w.goal::geometry(Point, 0) AS goal, w.seconds,
       ARRAY(SELECT name FROM robot WHERE id = ANY (w.after) ORDER BY name) AS after
FROM place f, _fleet_plan(f.id) w JOIN robot r ON r.id = w.robot_id JOIN reservation held ON held.robot_id = r.id
WHERE f.id IN (SELECT floor_id FROM reservation) AND held.floor_id = f.id;
COMMENT ON VIEW fleet_plan IS
  'The way ahead of each robot, the part that it may drive now, its goal on this floor, the seconds until it is expected there, '
  'and the robots that it lets pass first.';

GRANT EXECUTE ON FUNCTION book_way, follow_way TO errand_robot;
