-- 20 floors of 100 rooms, a lift, and 1,000 robots, each alone in a room with a box. Robot r<n> has the id n,
-- and so have its box and its task. The even ones are driving and the odd ones idle.
SET search_path = errand, public;
INSERT INTO place (id, name, kind, z_min) SELECT 100000 + f, 'L' || f, 'floor', 4 * f FROM generate_series(0, 19) f;
INSERT INTO place (name, kind, parent_id, footprint)
SELECT 'Room ' || 100 * f + k, 'room', 100000 + f, ST_Translate(ST_MakeEnvelope(0, 0, 6, 6), k % 10 * 6, k / 10 * 6)
FROM generate_series(0, 19) f, generate_series(0, 99) k;

WITH drawn AS MATERIALIZED (
  SELECT string_agg(CASE WHEN x % 60 < 2 AND y % 60 NOT BETWEEN 10 AND 21 OR y % 60 < 2 AND x % 60 NOT BETWEEN 10 AND 21
                         THEN '\x64'::bytea ELSE '\x00' END, '' ORDER BY y, x) AS cells
  FROM generate_series(0, 599) y, generate_series(0, 599) x)
SELECT load_grid('L' || f, cells, 600, 600, 0.1), find_doors('L' || f) FROM drawn, generate_series(0, 19) f;
SELECT add_place('Lift', 'lift');
SELECT add_link('Lift', 'Room ' || 100 * f + 55, ST_Point(34, 34)) FROM generate_series(0, 19) f;

INSERT INTO robot (id, name) SELECT n, 'r' || n FROM generate_series(0, 999) n;
INSERT INTO object (id, name, place_id, location)
SELECT n, 'Box ' || n, place_id('Room ' || 2 * n), ST_Point(n % 5 * 12 + 3.3, n % 50 / 5 * 6 + 3) FROM generate_series(0, 999) n;
SELECT open_session('r' || n, 3600) FROM generate_series(0, 999) n;
SELECT heartbeat('r' || n, 1, NULL, NULL, 100000 + n / 50, ST_Point(n % 5 * 12 + 3, n % 50 / 5 * 6 + 3))
FROM generate_series(0, 999) n;
INSERT INTO task (id, kind, state, object, object_id, place_id, robot_id, token)
SELECT n, 'fetch', 'running', 'Box ' || n, n, place_id('Room ' || 2 * n), n, 1 FROM generate_series(0, 999, 2) n;
SELECT book_way('r' || n, 1) FROM generate_series(0, 999) n;
ALTER TABLE task ALTER id RESTART 1000;
VACUUM ANALYZE;
