-- Handing tasks out. There is no dispatcher process: a robot that asks for work dispatches for all.

CREATE OR REPLACE FUNCTION _may_take(task task, robot_id bigint, revision text) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  -- Robots and objects move without changing the revision, so a refusal also grows old.
  RETURN coalesce(task.robot_id, task.requested_robot_id, robot_id) = robot_id AND NOT EXISTS (
    SELECT FROM task_refusal r
    WHERE r.task_id = task.id AND r.robot_id = _may_take.robot_id AND r.revision = _may_take.revision
      AND r.at > statement_timestamp() - interval '30 s');
END $$;
COMMENT ON FUNCTION _may_take IS 'Whether a queued task is open to a robot that has not refused it lately.';

CREATE OR REPLACE FUNCTION _nearest_first(task task, objects bigint[], robots bigint[]) RETURNS SETOF bigint
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  goal record;
BEGIN
  IF cardinality(robots) <= 1 THEN
    RETURN QUERY SELECT unnest(robots);
    RETURN;
  END IF;
  SELECT s.floor_id, s.footprint INTO goal FROM place_shapes s
  WHERE s.id = coalesce((SELECT place_id FROM object WHERE id = objects[1]), task.place_id,
                        (task.details #>> '{places,0}')::bigint);
  RETURN QUERY
  SELECT r.id FROM unnest(robots) r (id) LEFT JOIN robot_pose p ON p.robot_id = r.id
  ORDER BY p.floor_id IS DISTINCT FROM goal.floor_id, ST_Distance(p.location, goal.footprint), r.id;
END $$;
COMMENT ON FUNCTION _nearest_first IS 'Robots by their distance, in a straight line, from where a task begins.';

CREATE OR REPLACE FUNCTION _assign(waiting task, idle bigint[], revision text) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  most_offers CONSTANT integer := 16;
  existing bigint[] := ARRAY(
    SELECT id FROM object
    WHERE id = ANY (CASE WHEN waiting.stage = 'start' THEN waiting.candidates ELSE ARRAY[waiting.object_id] END));
  free bigint[] := ARRAY(
    SELECT o FROM unnest(existing) o
    WHERE NOT EXISTS (SELECT FROM task t WHERE t.object_id = o AND t.state IN ('queued', 'running') AND t.id <> waiting.id)
    ORDER BY o);
  bidders bigint[] := ARRAY(SELECT r FROM unnest(idle) r WHERE _may_take(waiting, r, revision));
  bidder bigint;
  winner bigint;
  offers integer := 0;
  offer quote;
  best quote;
  why text;
BEGIN
  IF waiting.object IS NOT NULL AND existing = '{}' THEN
    UPDATE task SET state = 'failed', reason = format('%s has been deleted', object) WHERE id = waiting.id;
    RETURN NULL;
  END IF;
  IF bidders = '{}' OR (existing <> '{}' AND free = '{}') THEN RETURN NULL; END IF;

  FOR bidder IN SELECT _nearest_first(waiting, free, bidders) LOOP
    offer := _quote(waiting, bidder, free);
    IF offer.cost IS NULL THEN
      why := coalesce(why, offer.reason);
      INSERT INTO task_refusal (task_id, robot_id, revision, reason) VALUES (waiting.id, bidder, revision, offer.reason)
      ON CONFLICT (task_id, robot_id) DO UPDATE SET revision = excluded.revision, reason = excluded.reason, at = DEFAULT;
      CONTINUE;
    END IF;
    IF winner IS NULL OR offer.cost < best.cost THEN
      best := offer;
      winner := bidder;
    END IF;
    offers := offers + 1;
    EXIT WHEN offers = most_offers;
  END LOOP;

  IF winner IS NOT NULL THEN
    UPDATE task SET state = 'running', robot_id = winner, object_id = best.object_id, token = token + 1, reason = NULL
    WHERE id = waiting.id;
    RETURN winner;
  END IF;
  -- It is impossible only if no busy or absent robot could do it either.
  FOR bidder IN SELECT id FROM robot WHERE _may_take(waiting, id, revision) LOOP
    IF (_quote(waiting, bidder, free)).cost IS NOT NULL THEN
      UPDATE task SET reason = 'waiting for a robot that can do it: ' || why WHERE id = waiting.id;
      RETURN NULL;
    END IF;
  END LOOP;
  UPDATE task SET state = 'failed', reason = why WHERE id = waiting.id AND free = existing;
  RETURN NULL;
END $$;
COMMENT ON FUNCTION _assign IS
  'Gives a task to the idle robot that can do it at least cost and returns that robot; fails it if no robot at all can.';

CREATE OR REPLACE FUNCTION _dispatch() RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  started CONSTANT timestamptz := clock_timestamp();
  revision text;
  idle bigint[];
  waiting task;
BEGIN
  -- This reads every lease, so beyond 32 robots only some polls do it, or the cost would be quadratic.
  IF random() * (SELECT reltuples FROM pg_class WHERE oid = 'robot_session'::regclass) < 32 THEN
    PERFORM _requeue(t.id, coalesce('the lease of ' || (SELECT name FROM robot WHERE id = t.robot_id) || ' ran out',
                                    'its robot has been deleted'))
    FROM (SELECT id, robot_id FROM task t
          WHERE state = 'running' AND NOT EXISTS (SELECT FROM _live_sessions s WHERE s.robot_id = t.robot_id)
          FOR NO KEY UPDATE SKIP LOCKED) t;
  END IF;
  IF NOT EXISTS (SELECT FROM task WHERE state = 'queued') THEN RETURN; END IF;
  revision := _world_revision();

  -- An idle client asks for work twice a second, so one that has not for longer is not to be counted on.
  idle := ARRAY(SELECT s.robot_id FROM _live_sessions s
                WHERE s.kinds <> '{}' AND s.seen_at > started - interval '2 s'
                  AND NOT EXISTS (SELECT FROM task t WHERE t.robot_id = s.robot_id AND t.state = 'running'));
  FOR waiting IN SELECT * FROM task t WHERE state = 'queued' AND coalesce(robot_id, requested_robot_id, idle[1]) = ANY (idle)
                 ORDER BY stage = 'start', priority DESC, id LOOP
    CONTINUE WHEN NOT EXISTS (SELECT FROM unnest(idle) r WHERE _may_take(waiting, r, revision));
    SELECT * INTO waiting FROM task WHERE id = waiting.id AND state = 'queued' FOR NO KEY UPDATE SKIP LOCKED;
    CONTINUE WHEN NOT FOUND;
    idle := array_remove(idle, _assign(waiting, idle, revision));
    -- The caller has a lease to renew. The next call goes on from here.
    EXIT WHEN idle = '{}' OR clock_timestamp() > started + interval '0.3 s';
  END LOOP;
END $$;
COMMENT ON FUNCTION _dispatch IS 'Takes tasks back from silent robots, and hands queued ones to idle robots by priority.';

CREATE OR REPLACE FUNCTION claim_task(robot text, session bigint)
RETURNS TABLE (id bigint, token bigint, kind text, stage text, object_id bigint, place_id bigint, progress bigint,
               details jsonb)
LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  me bigint := (_renew(robot, session)).me;
  -- When a fleet starts, the first client to connect must not take what is nearer to the others.
  others_may_be_starting boolean := (
    SELECT CASE WHEN s.opened_at < clock_timestamp() - interval '0.5 s' THEN false
           ELSE EXISTS (SELECT FROM robot r WHERE NOT EXISTS (SELECT FROM _live_sessions l WHERE l.robot_id = r.id)) END
    FROM robot_session s WHERE s.robot_id = me);
BEGIN
  IF NOT others_may_be_starting AND NOT EXISTS (SELECT FROM task t WHERE t.robot_id = me AND t.state = 'running') THEN
    IF pg_try_advisory_xact_lock('task'::regclass::oid::integer, 0) THEN
      PERFORM _dispatch();
      IF clock_timestamp() > statement_timestamp() + interval '10 ms' THEN
        UPDATE robot_session SET seen_at = clock_timestamp() WHERE robot_id = me;
      END IF;
    END IF;
  END IF;
  RETURN QUERY SELECT t.id, t.token, t.kind, t.stage, t.object_id, t.place_id, t.progress, t.details
  FROM task t WHERE t.robot_id = me AND t.state = 'running';
END $$;
COMMENT ON FUNCTION claim_task IS
  'For a robot''s client: hands queued tasks to idle robots, and returns the one that this robot holds, with its fencing token.';

CREATE OR REPLACE FUNCTION _work_may_come(me bigint, idle_seconds float8) RETURNS boolean
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
  WITH stranded AS (
    SELECT t.object_id FROM task t
    WHERE t.state IN ('queued', 'running') AND t.stage <> 'start' AND t.object_id IS NOT NULL
      AND NOT EXISTS (SELECT FROM _live_sessions s WHERE s.robot_id = t.robot_id))
  SELECT EXISTS (SELECT FROM task t
                 WHERE state = 'queued' AND _may_take(t, me, (SELECT _world_revision()::text))
                   AND (candidates = '{}' OR NOT candidates <@ ARRAY(TABLE stranded)))
      OR EXISTS (SELECT FROM task t LEFT JOIN robot_session s USING (robot_id)
                 WHERE t.state = 'running'
                   AND (t.robot_id = me
                        OR t.stage = 'start' AND coalesce(t.requested_robot_id, me) = me
                           AND s.seen_at < statement_timestamp() - make_interval(secs => idle_seconds)))
$$;
COMMENT ON FUNCTION _work_may_come IS
  'Whether a robot could still get a queued task, or one whose holder has not been heard since this robot fell idle. '
  'An object on board an absent robot is not waited for.';
