-- What a manager asks. The views cover the tasks that prune_tasks has left.

CREATE OR REPLACE VIEW task_statistics AS
SELECT date_trunc('hour', requested_at) AS hour, kind, count(*) AS requested,
       count(*) FILTER (WHERE state = 'done') AS done, count(*) FILTER (WHERE state = 'failed') AS failed,
       count(*) FILTER (WHERE state = 'cancelled') AS cancelled,
       avg(started_at - greatest(requested_at, not_before)) AS mean_wait, max(started_at - greatest(requested_at, not_before)) AS longest_wait,
       avg(ended_at - started_at) FILTER (WHERE state = 'done') AS mean_duration,
       count(*) FILTER (WHERE lateness > '0') AS late, max(lateness) FILTER (WHERE lateness > '0') AS worst_lateness
FROM task, LATERAL (SELECT CASE WHEN state IN ('queued', 'running', 'done') THEN coalesce(ended_at, statement_timestamp()) - due END) l (lateness)
GROUP BY 1, 2;
COMMENT ON VIEW task_statistics IS 'By the hour of their request: how many tasks there were, how long they waited for a robot, and how many were late.';

CREATE OR REPLACE VIEW robot_use AS
SELECT r.name AS robot, work.done, work.busy,
       extract(epoch FROM work.busy)::float8 / nullif(extract(epoch FROM work.span)::float8, 0) AS busy_share,
       1 / _pace(nullif(s.paced_seconds, 0), s.paced_metres) AS speed,
       rates.per_metre AS battery_per_metre, rates.per_second AS battery_per_second
FROM robot r
LEFT JOIN robot_session s ON s.robot_id = r.id
LEFT JOIN _battery_rates rates ON rates.robot_id = r.id AND EXISTS (SELECT FROM battery_use u WHERE u.robot_id = r.id)
LEFT JOIN (
  -- Loads that ride along overlap, so the times are joined before they are added up.
  SELECT robot_id, done, (SELECT sum(upper(t) - lower(t)) FROM unnest(times) t) AS busy, statement_timestamp() - lower(times) AS span
  FROM (SELECT robot_id, count(*) FILTER (WHERE state = 'done') AS done,
               range_agg(tstzrange(started_at, greatest(started_at, coalesce(ended_at, statement_timestamp())))) AS times
        FROM task WHERE started_at > statement_timestamp() - interval '1 day' GROUP BY robot_id) each) work ON work.robot_id = r.id;
COMMENT ON VIEW robot_use IS
  'Each robot''s tasks and busy time over the last day, its speed at work with traffic included, and the battery use that has been learnt.';

CREATE OR REPLACE VIEW waiting_spots AS
SELECT f.name AS floor, ST_Point(w.x + 0.5, w.y + 0.5)::geometry(Point, 0) AS location,
       (SELECT name FROM place WHERE id = _room_at(f.id, ST_Point(w.x + 0.5, w.y + 0.5))) AS room, w.waits, w.waited
FROM traffic_wait w JOIN place f ON f.id = w.floor_id;
COMMENT ON VIEW waiting_spots IS 'Where robots have stood waiting for each other, by the square metre.';
