CREATE OR REPLACE FUNCTION import_objects(objects jsonb) RETURNS bigint
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
  added bigint;
  carried bigint;
BEGIN
  PERFORM _take_import_turn();
  -- A tag says which object a row is. Without one, the nth row with a name and a place is the nth such object.
  WITH given AS (
    SELECT g.name, g.tag, g.place_id, _to_place(g.place_id, ST_Point(g.x, g.y)) AS location, g.seq,
      row_number() OVER (PARTITION BY g.name, g.place_id, g.tag ORDER BY g.seq) AS nth
    FROM ROWS FROM (jsonb_to_recordset(objects) AS (name text, tag text, place_id bigint, x float8, y float8))
      WITH ORDINALITY AS g (name, tag, place_id, x, y, seq)
  ), untagged AS (
    SELECT id, name, place_id, row_number() OVER (PARTITION BY name, place_id ORDER BY id) AS nth
    FROM object WHERE tag IS NULL
  ), matched AS (
    SELECT g.*, coalesce(tagged.id, u.id) AS id, tagged.robot_id
    FROM given g
    LEFT JOIN object tagged ON tagged.tag = g.tag
    LEFT JOIN untagged u ON g.tag IS NULL AND (u.name, u.place_id, u.nth) = (g.name, g.place_id, g.nth)
  ), moved AS (
    UPDATE object o SET name = m.name, place_id = m.place_id, location = m.location, missing = false
    FROM matched m
    WHERE o.id = m.id AND o.robot_id IS NULL
      AND (o.name, o.place_id, o.location, o.missing) IS DISTINCT FROM (m.name, m.place_id, m.location, false)
  ), inserted AS (
    INSERT INTO object (name, tag, place_id, location)
    SELECT name, tag, place_id, location FROM matched WHERE id IS NULL ORDER BY seq
  )
  SELECT count(*) - count(id), count(robot_id) INTO added, carried FROM matched;
  IF carried > 0 THEN
    RAISE WARNING '% of the objects stayed on board a robot', carried;
  END IF;
  RETURN added;
END
$$;
COMMENT ON FUNCTION import_objects IS 'Adds or updates objects, given as records of name, tag, place_id, x and y. Returns how many are new.';
