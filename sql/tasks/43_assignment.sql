-- Giving tasks to robots: one task to its cheapest robot, or a pool of them to robots as a whole.

CREATE OR REPLACE FUNCTION _may_take(task task, robot_id bigint, revision text) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  -- Robots and objects move without changing the revision, so a refusal also grows old.
  RETURN coalesce(task.robot_id, task.requested_robot_id, robot_id) = robot_id AND NOT EXISTS (
    SELECT FROM task_refusal r
    WHERE r.task_id = task.id AND r.robot_id = _may_take.robot_id AND r.revision = _may_take.revision
      AND r.at > statement_timestamp() - interval '30 s'
      AND NOT EXISTS (SELECT FROM robot_session s WHERE s.robot_id = r.robot_id AND s.battery >= r.battery))
    AND (task.kind <> 'delivery' OR task.stage <> 'start'
         OR (SELECT count(*) FROM _loads l WHERE l.robot_id = _may_take.robot_id AND l.state = 'queued')
            < (SELECT compartments FROM robot WHERE id = _may_take.robot_id));
END $$;
COMMENT ON FUNCTION _may_take IS 'Whether a queued task is open to a robot that has room for it and has not refused it lately.';

CREATE OR REPLACE FUNCTION _free_objects(waiting task) RETURNS bigint[]
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  RETURN ARRAY(
    SELECT o.id FROM object o
    WHERE o.id = ANY (CASE WHEN waiting.stage = 'start' THEN waiting.candidates ELSE ARRAY[waiting.object_id] END)
      AND NOT EXISTS (SELECT FROM task t WHERE t.object_id = o.id AND t.state IN ('queued', 'running') AND t.id <> waiting.id
                      OFFSET 0)  -- a join would read every open task
    ORDER BY o.id);
END $$;
COMMENT ON FUNCTION _free_objects IS 'The objects that would do for a task, and that no other task has.';

CREATE OR REPLACE FUNCTION _bid(waiting task, bidder bigint, objects bigint[], revision text) RETURNS quote
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  offer quote := _quote(waiting, bidder, objects);
BEGIN
  IF offer.cost IS NULL THEN
    INSERT INTO task_refusal (task_id, robot_id, revision, reason, passing, battery)
    VALUES (waiting.id, bidder, revision, offer.reason, offer.passing, offer.battery)
    ON CONFLICT (task_id, robot_id) DO UPDATE
    SET revision = excluded.revision, reason = excluded.reason, passing = excluded.passing, battery = excluded.battery, at = DEFAULT;
  END IF;
  RETURN offer;
END $$;
COMMENT ON FUNCTION _bid IS 'An idle robot''s quote. A refusal is kept.';

CREATE OR REPLACE FUNCTION _give(task_id bigint, winner bigint, offer quote) RETURNS boolean
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  UPDATE task SET state = 'running', robot_id = winner, object_id = offer.object_id, token = token + 1, reason = NULL,
                  metres = offer.cost, metres_onward = CASE WHEN kind <> 'fetch' THEN offer.cost - offer.approach END, metres_to_charger = offer.to_charger
  WHERE id = (SELECT id FROM task WHERE id = task_id AND state = 'queued' FOR NO KEY UPDATE SKIP LOCKED)
    AND NOT EXISTS (SELECT FROM task t WHERE t.object_id = offer.object_id AND t.state IN ('queued', 'running') AND t.id <> task_id);
  RETURN FOUND;
END $$;
COMMENT ON FUNCTION _give IS 'Starts a task on a robot, unless it has just been cancelled or its object taken.';

CREATE OR REPLACE FUNCTION _nearest_first(robots bigint[], floor_id bigint, location geometry) RETURNS TABLE (id bigint, guess float8)
AS 'MODULE_PATHNAME', 'errand_nearest_first' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _nearest_first IS 'These robots in the order of _crow_metres from a location.';

CREATE OR REPLACE FUNCTION _assign(waiting task, idle bigint[], revision text) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  most_offers CONSTANT integer := 16;
  free bigint[];
  bidder record;
  winner bigint;
  offers integer := 0;
  offer quote;
  best quote;
  why text;
BEGIN
  SELECT * INTO waiting FROM task WHERE id = waiting.id AND state = 'queued' FOR NO KEY UPDATE SKIP LOCKED;
  IF NOT FOUND THEN RETURN NULL; END IF;
  free := _free_objects(waiting);
  IF waiting.object IS NOT NULL AND free = '{}' THEN
    UPDATE task SET state = 'failed', reason = format('%s has been deleted', object)
    WHERE id = waiting.id
      AND NOT EXISTS (SELECT FROM object o WHERE o.id = ANY (CASE stage WHEN 'start' THEN candidates ELSE ARRAY[object_id] END));
    RETURN NULL;
  END IF;

  FOR bidder IN SELECT * FROM _nearest_first(idle, waiting.first_floor_id, waiting.first_location) LOOP
    -- A robot that is twice as far as the crow flies as the best has to drive will not be cheaper.
    EXIT WHEN offers = most_offers OR cardinality(free) <= 1 AND bidder.guess > 2 * best.approach + 10;
    CONTINUE WHEN NOT _may_take(waiting, bidder.id, revision);
    offer := _bid(waiting, bidder.id, free, revision);
    why := coalesce(why, offer.reason);
    CONTINUE WHEN offer.cost IS NULL;
    IF winner IS NULL OR offer.cost < best.cost THEN
      best := offer;
      winner := bidder.id;
    END IF;
    offers := offers + 1;
  END LOOP;
  IF winner IS NOT NULL OR why IS NULL THEN
    RETURN CASE WHEN winner IS NOT NULL AND _give(waiting.id, winner, best) THEN winner END;
  END IF;

  -- It is impossible only if no busy or absent robot could do it either, now or later.
  IF EXISTS (SELECT FROM task_refusal WHERE task_id = waiting.id AND passing)
     OR EXISTS (SELECT FROM (SELECT id FROM robot r
                             WHERE coalesce(waiting.robot_id, waiting.requested_robot_id, r.id) = r.id
                               AND (r.id <> ALL (idle) OR NOT EXISTS (SELECT FROM task_refusal f WHERE (f.task_id, f.robot_id) = (waiting.id, r.id)))
                             OFFSET 0) other, _quote(waiting, other.id, free) q
                WHERE q.cost IS NOT NULL OR q.passing) THEN
    UPDATE task SET reason = 'waiting for a robot that can do it: ' || why WHERE id = waiting.id;
  ELSIF NOT EXISTS (SELECT FROM task t WHERE t.object_id = ANY (waiting.candidates) AND t.state IN ('queued', 'running') AND t.id <> waiting.id) THEN
    UPDATE task SET state = 'failed', reason = concat_ws('; ', why, _send_load_back(waiting)) WHERE id = waiting.id;
  END IF;
  RETURN NULL;
END $$;
COMMENT ON FUNCTION _assign IS
  'Gives a task to the idle robot that can do it at least cost and returns that robot; fails it if no robot at all can.';

CREATE OR REPLACE FUNCTION _cheapest_pairs(robots bigint[], tasks bigint[], costs float8[]) RETURNS SETOF integer
AS 'MODULE_PATHNAME', 'errand_cheapest_pairs' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE ROWS 10;
COMMENT ON FUNCTION _cheapest_pairs IS 'Of a list of pairs, the positions of the cheapest largest set in which no robot or task is twice.';

CREATE OR REPLACE FUNCTION _match(pool bigint[], idle bigint[], revision text) RETURNS bigint[]
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  most_robots CONSTANT integer := 16;
  -- The tasks nearest to each robot, as the crow flies, that are planned for.
  shortlist CONSTANT integer := 6;
  -- A busy robot with less than this many metres to go is counted on. Half of them count against it, for the wait.
  about_to_finish CONSTANT float8 := 20;
  -- Its way on is not planned, but taken to be this much longer than the straight line.
  winding CONSTANT float8 := 1.4;
  -- Each minute of waiting makes a task this many metres nearer, so that a remote one has its turn.
  ageing CONSTANT float8 := 1;
  pair record;
  free bigint[];
  offer quote;
  robots bigint[] := '{}'::bigint[];
  tasks bigint[] := '{}'::bigint[];
  costs float8[] := '{}'::float8[];
  offers quote[] := '{}'::quote[];
  chosen integer;
  all_idle CONSTANT bigint[] := idle;
BEGIN
  FOR pair IN
    WITH waiting AS MATERIALIZED (
      SELECT t AS task, ageing * extract(epoch FROM statement_timestamp() - t.requested_at) / 60 AS age FROM task t WHERE t.id = ANY (pool)
    ), bidder AS (
      (SELECT r.id, p.floor_id, p.location, NULL::float8 AS metres_left
       FROM unnest(idle) r (id) LEFT JOIN robot_pose p ON p.robot_id = r.id ORDER BY random() LIMIT most_robots)
      UNION ALL
      (SELECT s.robot_id, _floor_of(t.place_id), _middle_of(t.place_id), s.metres_left
       FROM task t JOIN _live_sessions s ON (s.robot_id, s.task_id) = (t.robot_id, t.id)
       WHERE t.state = 'running' AND (t.kind, t.stage) IN (('fetch', 'carrying'), ('goto', 'start')) AND s.metres_left < about_to_finish
       ORDER BY s.metres_left LIMIT most_robots)
    )
    SELECT b.id, b.metres_left, near.* FROM bidder b, LATERAL (
      SELECT * FROM (SELECT w.task, w.age, _crow_metres(b.floor_id, b.location, (w.task).first_floor_id, (w.task).first_location) AS guess
                     FROM waiting w ORDER BY _crow_metres(b.floor_id, b.location, (w.task).first_floor_id, (w.task).first_location) - w.age OFFSET 0) ranked
      WHERE _may_take(ranked.task, b.id, revision) LIMIT shortlist) near
  LOOP
    offer := NULL;
    IF pair.metres_left IS NULL THEN
      free := _free_objects(pair.task);
      IF free <> '{}' OR (pair.task).object IS NULL THEN offer := _quote(pair.task, pair.id, free); END IF;
      IF offer.cost IS NULL THEN
        -- It is given to another robot, held or failed as any other task.
        idle := array_remove(idle, _assign(pair.task, idle, revision));
        CONTINUE;
      END IF;
    END IF;
    robots := robots || pair.id;
    tasks := tasks || (pair.task).id;
    offers := array_append(offers, offer);
    costs := costs || (coalesce(offer.approach, winding * pair.guess + pair.metres_left / 2, offer.cost) - pair.age)::float8;
  END LOOP;
  FOR chosen IN SELECT _cheapest_pairs(robots, tasks, costs) LOOP
    IF robots[chosen] = ANY (idle) THEN
      IF _give(tasks[chosen], robots[chosen], offers[chosen]) THEN idle := array_remove(idle, robots[chosen]); END IF;
    END IF;
  END LOOP;
  RETURN ARRAY(SELECT unnest(all_idle) EXCEPT SELECT unnest(idle));
END $$;
COMMENT ON FUNCTION _match IS
  'Matches tasks that can wait to idle robots and to those about to finish, for the least empty travel. Returns the robots that got one.';
