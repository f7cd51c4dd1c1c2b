-- The order in which tasks are handed out. There is no dispatcher process: a robot that asks for work dispatches for all.

CREATE OR REPLACE FUNCTION _queue(idle bigint[]) RETURNS TABLE (task task, pool bigint, is_urgent boolean)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
#variable_conflict use_column
BEGIN
  RETURN QUERY
  WITH recent AS (
    SELECT ended_at - started_at AS took FROM task WHERE state = 'done' AND started_at IS NOT NULL
      AND EXISTS (SELECT FROM task WHERE state = 'queued' AND due IS NOT NULL) ORDER BY id DESC LIMIT 40
  ), usual AS MATERIALIZED (
    -- A task is in time if it starts a long task's time before it is due, and as long again as a robot takes to come free.
    SELECT coalesce(avg(took), '2 min') AS duration,
           coalesce(avg(took) + percentile_disc(0.9) WITHIN GROUP (ORDER BY took), '5 min') AS lead,
           greatest((SELECT count(*) FROM _live_sessions WHERE EXISTS (SELECT FROM task WHERE state = 'queued' AND due IS NOT NULL)), 1) AS robots
    FROM recent
  ), waiting AS (
    SELECT t AS task, t.id, t.priority, t.due, t.due - statement_timestamp() AS slack,
           row_number() OVER (ORDER BY t.priority DESC, t.due NULLS LAST, t.id) AS turn_by_due,
           -- Tasks for the same object keep their order.
           t.candidates <> '{}' AND row_number() OVER (PARTITION BY t.candidates ORDER BY t.priority DESC, t.id) > cardinality(t.candidates) AS follows
    FROM task t WHERE t.state = 'queued' AND t.stage = 'start' AND (t.not_before > statement_timestamp()) IS NOT TRUE
  ), judged AS (
    SELECT w.*, CASE
      WHEN w.due IS NULL OR w.follows OR w.slack < '0' THEN 'in turn'
      WHEN w.slack < u.lead THEN 'urgent'
      -- What is due before it would take most of its time, and so that must be done first too.
      WHEN bool_or(w.slack < u.lead + u.duration * 1.5 * w.turn_by_due / u.robots)
           OVER (PARTITION BY w.priority ORDER BY w.due DESC NULLS LAST, w.id DESC) THEN 'pressed'
      ELSE 'free' END AS class,
      -- Nothing of its priority overtakes a task that has waited this long in its turn.
      (w.task).requested_at < statement_timestamp() - interval '1 hour' AS is_old
    FROM waiting w, usual u
  ), ordered AS (
    SELECT *, row_number() OVER (ORDER BY priority DESC, (class = 'in turn' AND is_old) DESC, class = 'urgent' DESC, class = 'pressed' DESC,
                                          CASE class WHEN 'urgent' THEN due END, id) AS seq
    FROM judged WHERE coalesce((task).requested_robot_id, idle[1]) = ANY (idle)
  )
  SELECT task, CASE WHEN class IN ('pressed', 'free') THEN seq - row_number() OVER (PARTITION BY priority, class ORDER BY seq) END,
         class = 'urgent' OR priority > 0 OR slack < '0' IS TRUE
  FROM ordered ORDER BY seq;
END $$;
COMMENT ON FUNCTION _queue IS
  'The tasks that these robots could begin, in the order of their turn. A run of tasks that can all wait shares a number in pool.';

CREATE OR REPLACE FUNCTION _dispatch() RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  started CONSTANT timestamptz := clock_timestamp();
  revision text;
  idle bigint[];
  recharging bigint[];
  loaded task;
  turn record;
  bidders bigint[];
  winners bigint[];
  taken bigint;
BEGIN
  -- This reads every lease, so beyond 32 robots only some polls do it, or the cost would be quadratic.
  IF random() * (SELECT reltuples FROM pg_class WHERE oid = 'robot_session'::regclass) < 32 THEN
    PERFORM _requeue(t.id, coalesce('the lease of ' || (SELECT name FROM robot WHERE id = t.robot_id) || ' ran out',
                                    'its robot has been deleted'))
    FROM (SELECT id, robot_id FROM task t
          WHERE state = 'running' AND NOT EXISTS (SELECT FROM _live_sessions s WHERE s.robot_id = t.robot_id)
          FOR NO KEY UPDATE SKIP LOCKED) t;
  END IF;
  IF NOT EXISTS (SELECT FROM task WHERE state = 'queued' AND (not_before > statement_timestamp()) IS NOT TRUE) THEN RETURN; END IF;
  IF EXISTS (SELECT FROM alarm) THEN RETURN; END IF;
  revision := _world_revision();

  -- An idle client asks for work every two seconds, so one that is silent for longer is not to be counted on.
  SELECT coalesce(array_agg(s.robot_id) FILTER (WHERE NOT s.recharging), '{}'), coalesce(array_agg(s.robot_id) FILTER (WHERE s.recharging), '{}')
  INTO idle, recharging FROM _live_sessions s
  WHERE s.kinds <> '{}' AND s.seen_at > (SELECT started - interval '3 s') AND s.unavailable IS NULL
    AND s.robot_id NOT IN (SELECT robot_id FROM task WHERE state = 'running' AND robot_id IS NOT NULL
                           UNION ALL SELECT id FROM robot WHERE paused);

  -- What is on board comes first.
  FOR loaded IN SELECT * FROM task WHERE state = 'queued' AND stage <> 'start' AND (robot_id = ANY (idle || recharging) OR robot_id IS NULL)
                ORDER BY priority DESC, id LOOP
    CONTINUE WHEN loaded.robot_id <> ALL (idle || recharging);
    taken := CASE WHEN _rides_along(loaded) THEN _serve_loads(loaded.robot_id, revision) END;
    taken := coalesce(taken, _assign(loaded, idle || recharging, revision));
    idle := array_remove(idle, taken);
    recharging := array_remove(recharging, taken);
  END LOOP;
  IF idle || recharging = '{}' THEN RETURN; END IF;

  FOR turn IN
    SELECT (array_agg(q.task))[1] AS task, bool_or(q.is_urgent) AS is_urgent, array_agg((q.task).id) FILTER (WHERE q.pool IS NOT NULL) AS pool
    FROM _queue(idle || recharging) WITH ORDINALITY q (task, pool, is_urgent, seq) GROUP BY coalesce(q.pool, -q.seq) ORDER BY min(q.seq)
  LOOP
    bidders := idle || CASE WHEN turn.is_urgent THEN recharging END;
    CONTINUE WHEN bidders = '{}';
    winners := CASE WHEN turn.pool IS NULL THEN array_remove(ARRAY[_assign(turn.task, bidders, revision)], NULL)
                    ELSE _match(turn.pool, bidders, revision) END;
    FOREACH taken IN ARRAY winners LOOP
      idle := array_remove(idle, taken);
      recharging := array_remove(recharging, taken);
    END LOOP;
    -- The caller has a lease to renew. The next call goes on from here.
    EXIT WHEN idle || recharging = '{}' OR clock_timestamp() > started + interval '0.3 s' AND winners <> '{}'
           OR clock_timestamp() > started + interval '1 s';
  END LOOP;
END $$;
COMMENT ON FUNCTION _dispatch IS 'Takes tasks back from silent robots, and hands queued ones to idle robots by priority.';

CREATE OR REPLACE FUNCTION claim_task(robot text, session bigint)
RETURNS TABLE (id bigint, token bigint, kind text, stage text, object_id bigint, place_id bigint, progress bigint,
               details jsonb)
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me CONSTANT bigint := _callers_robot(robot);
  mine robot_session;
  held task;
  may_dispatch boolean := true;
BEGIN
  -- A heartbeat in the same statement has renewed the lease already.
  SELECT * INTO mine FROM robot_session s WHERE s.robot_id = me AND s.number = session AND NOT s.closed AND s.seen_at >= statement_timestamp();
  IF NOT FOUND THEN
    mine := _locked_session(robot, session);
    UPDATE robot_session SET seen_at = clock_timestamp() WHERE robot_id = me;
  END IF;
  -- When a fleet starts, the first client to connect must not take what is nearer to the others.
  IF mine.opened_at > clock_timestamp() - interval '0.5 s' THEN
    may_dispatch := NOT EXISTS (SELECT FROM robot r WHERE r.id <> me AND NOT EXISTS (SELECT FROM _live_sessions l WHERE l.robot_id = r.id));
  END IF;
  SELECT * INTO held FROM task t WHERE t.robot_id = me AND t.state = 'running';
  IF NOT FOUND AND may_dispatch AND pg_try_advisory_xact_lock('task'::regclass::oid::integer, 0) THEN
    PERFORM _dispatch();
    IF clock_timestamp() > statement_timestamp() + interval '10 ms' THEN
      UPDATE robot_session SET seen_at = clock_timestamp() WHERE robot_id = me;
    END IF;
    SELECT * INTO held FROM task t WHERE t.robot_id = me AND t.state = 'running';
  END IF;
  IF held.id IS NULL THEN RETURN; END IF;
  UPDATE robot_session s SET task_id = held.id, metres_left = coalesce(held.metres, 0) - coalesce(held.metres_onward, 0), metres_beyond = NULL
  WHERE s.robot_id = me AND s.task_id IS DISTINCT FROM held.id;
  RETURN QUERY SELECT held.id, held.token, held.kind, held.stage, held.object_id, held.place_id, held.progress, held.details;
END $$;
COMMENT ON FUNCTION claim_task IS
  'For a robot''s client: hands queued tasks to idle robots, and returns the one that this robot holds, with its fencing token.';

CREATE OR REPLACE FUNCTION work_may_come(robot text, idle_seconds float8) RETURNS boolean
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT AS $$
  WITH stranded AS (
    SELECT t.object_id FROM task t
    WHERE t.state IN ('queued', 'running') AND t.stage <> 'start' AND t.object_id IS NOT NULL
      AND NOT EXISTS (SELECT FROM _live_sessions s WHERE s.robot_id = t.robot_id))
  SELECT EXISTS (SELECT FROM task t
                 WHERE state = 'queued' AND (candidates = '{}' OR NOT candidates <@ ARRAY(TABLE stranded))
                   AND (_may_take(t, me, (SELECT _world_revision()::text))
                        OR EXISTS (SELECT FROM task_refusal r WHERE (r.task_id, r.robot_id) = (t.id, me) AND r.passing
                                     AND (r.battery IS NULL OR EXISTS (SELECT FROM _spots WHERE kind = 'charger' AND is_sound)))))
      OR EXISTS (SELECT FROM task t LEFT JOIN robot_session s USING (robot_id)
                 WHERE t.state = 'running'
                   AND (t.robot_id = me
                        OR t.stage = 'start' AND coalesce(t.requested_robot_id, me) = me
                           AND s.seen_at < statement_timestamp() - make_interval(secs => idle_seconds)))
  FROM _robot_id(robot) me
$$;
COMMENT ON FUNCTION work_may_come IS
  'Whether a robot that has been idle for that long could still get a queued task, or one whose holder has not been heard since. '
  'An object on board an absent robot is not waited for.';
