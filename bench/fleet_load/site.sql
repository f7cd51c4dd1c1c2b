-- 40 floors of 100 rooms, a lift, and 2,000 robots, each alone in a room with a box. Robot r<n> has the id n,
-- and so have its box and its task. The even ones are driving and the odd ones idle.
SET search_path = errand, public;
INSERT INTO place (id, name, kind, z_min) SELECT 100000 + f, 'L' || f, 'floor', 4 * f FROM generate_series(0, 39) f;
INSERT INTO place (name, kind, parent_id, footprint)
SELECT 'Room ' || 100 * f + k, 'room', 100000 + f, ST_Translate(ST_MakeEnvelope(0, 0, 6, 6), k % 10 * 6, k / 10 * 6)
FROM generate_series(0, 39) f, generate_series(0, 99) k;

WITH drawn AS MATERIALIZED (
  SELECT string_agg(CASE WHEN x % 60 < 2 AND y % 60 NOT BETWEEN 10 AND 21 OR y % 60 < 2 AND x % 60 NOT BETWEEN 10 AND 21
                         THEN '\x64'::bytea ELSE '\x00' END, '' ORDER BY y, x) AS cells
  FROM generate_series(0, 599) y, generate_series(0, 599) x)
SELECT load_grid('L' || f, cells, 600, 600, 0.1), find_doors('L' || f) FROM drawn, generate_series(0, 39) f;
SELECT add_place('Lift', 'lift');
SELECT add_link('Lift', 'Room ' || 100 * f + 55, ST_Point(34, 34)) FROM generate_series(0, 39) f;

INSERT INTO robot (id, name) SELECT n, 'r' || n FROM generate_series(0, 1999) n;
INSERT INTO object (id, name, place_id, location)
SELECT n, 'Box ' || n, place_id('Room ' || 2 * n), ST_Point(n % 5 * 12 + 3.3, n % 50 / 5 * 6 + 3) FROM generate_series(0, 1999) n;
SELECT open_session('r' || n, 3600) FROM generate_series(0, 1999) n;
SELECT heartbeat('r' || n, 1, NULL, NULL, 100000 + n / 50, ST_Point(n % 5 * 12 + 3, n % 50 / 5 * 6 + 3))
FROM generate_series(0, 1999) n;
INSERT INTO task (id, kind, state, object, object_id, place_id, robot_id, token)
SELECT n, 'fetch', 'running', 'Box ' || n, n, place_id('Room ' || 2 * n), n, 1 FROM generate_series(0, 1999, 2) n;
SELECT book_way('r' || n, 1) FROM generate_series(0, 1999) n;
ALTER TABLE task ALTER id RESTART 2000;
VACUUM ANALYZE;

-- pgbench remembers nothing, so what a client would know is looked up. That counts against the server.
CREATE FUNCTION public.drive_on(robot bigint, OUT reached integer, OUT edition bigint, OUT location geometry, OUT driven geometry)
LANGUAGE plpgsql STABLE AS $$
BEGIN
  SELECT least(r.released, r.reached + 4), w.edition, ST_PointN(r.held, least(r.released - r.reached, 4) + 1), CASE WHEN random() < 0.08 THEN r.held END
  INTO reached, edition, location, driven
  FROM errand.reservation r JOIN errand.way w USING (floor_id, robot_id) WHERE r.robot_id = robot;
END $$;

-- The robot is at once at the box, then in the room that it was sent to, and then back.
CREATE FUNCTION public.carry_out(task_id bigint) RETURNS void LANGUAGE plpgsql SET search_path = errand, public AS $$
DECLARE
  job record;
BEGIN
  SELECT 'r' || t.robot_id AS robot, t.token, 'L' || goal.parent_id - 100000 AS floor, o.location AS pick,
         ST_Centroid(goal.footprint) AS drop, 'L' || t.robot_id / 50 AS home_floor, p.location AS home INTO job
  FROM task t JOIN object o ON o.id = t.object_id JOIN place goal ON goal.id = t.place_id JOIN robot_pose p ON p.robot_id = t.robot_id
  WHERE t.id = task_id;
  PERFORM report_pose(job.robot, job.floor, job.pick), begin_pick(job.robot, task_id, job.token), record_pick(job.robot, task_id, job.token),
          report_pose(job.robot, job.floor, job.drop), record_drop(job.robot, task_id, job.token, job.drop),
          report_pose(job.robot, job.home_floor, job.home);
END $$;

-- Ways of the idle robots, which the timed calls never move. They are taken back at once.
CREATE FUNCTION public.warm_up(ways integer) RETURNS void LANGUAGE plpgsql SET search_path = errand, public AS $$
DECLARE
  n integer;
BEGIN
  FOR n IN SELECT 50 * f + 2 * floor(25 * random()) + 1 FROM generate_series(0, 39) f, generate_series(1, ways) LOOP
    BEGIN
      PERFORM book_way('r' || n, 1, ST_MakeLine(geom ORDER BY seq), 3) FROM plan_goto('r' || n, 'Room ' || n / 50 * 100 + floor(100 * random()));
      RAISE SQLSTATE 'UNDO0';
    EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
      NULL;
    END;
  END LOOP;
END $$;
