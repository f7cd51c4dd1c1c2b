CREATE OR REPLACE FUNCTION _sketch_id(name text) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_sketch_id' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _sketch_id IS 'The sketch of that name.';

CREATE OR REPLACE FUNCTION _landmark_id(sketch text, landmark text) RETURNS bigint
AS 'MODULE_PATHNAME', 'errand_landmark_id' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _landmark_id IS 'The landmark of that name on a sketch.';

CREATE OR REPLACE FUNCTION _parse_sketch(drawing text)
RETURNS TABLE (landmark text, drawn_line integer, drawn_column integer, east text, south text)
AS 'MODULE_PATHNAME', 'errand_parse_sketch' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _parse_sketch IS 'The landmarks in a sketch''s text, each with its neighbours east and south.';

CREATE OR REPLACE FUNCTION add_sketch(name text, drawing text, replace boolean DEFAULT false) RETURNS bigint
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  added bigint;
  parsed jsonb;
BEGIN
  -- On its own, since psql prints the whole statement under the parser's message.
  SELECT jsonb_agg(d) INTO parsed FROM _parse_sketch(drawing) d;
  INSERT INTO sketch (name) VALUES (add_sketch.name)
  ON CONFLICT ON CONSTRAINT sketch_name_key DO UPDATE SET name = excluded.name WHERE add_sketch.replace
  RETURNING id INTO added;
  IF added IS NULL THEN
    RAISE unique_violation USING
      MESSAGE = format('sketch "%s" already exists', name), HINT = 'Pass replace => true to draw it anew.';
  END IF;

  -- Landmarks that stay keep their rows, and so their ties to places.
  DELETE FROM passage WHERE sketch_id = added;
  WITH drawn AS MATERIALIZED (
    SELECT * FROM jsonb_to_recordset(parsed) AS (landmark text, drawn_line integer, drawn_column integer, east text, south text)
  ), kept AS (
    INSERT INTO landmark AS l (sketch_id, name, drawn_line, drawn_column)
    SELECT added, d.landmark, d.drawn_line, d.drawn_column FROM drawn d
    ON CONFLICT (sketch_id, _landmark_key(l.name)) DO UPDATE
    SET name = excluded.name, drawn_line = excluded.drawn_line, drawn_column = excluded.drawn_column
    RETURNING l.id, l.name
  ), erased AS (
    DELETE FROM landmark l WHERE l.sketch_id = added AND l.id NOT IN (SELECT id FROM kept)
  )
  INSERT INTO passage (sketch_id, from_id, heading, to_id)
  SELECT added, a.id, way.heading, b.id
  FROM drawn d
  CROSS JOIN LATERAL (VALUES ('east', d.east), ('south', d.south)) way (heading, neighbour)
  JOIN kept a ON a.name = d.landmark
  JOIN kept b ON b.name = way.neighbour;
  RETURN added;
END
$$;
COMMENT ON FUNCTION add_sketch IS
  'Reads a sketch from a drawing or from lines such as "7 east 9", and returns its id. With replace, a sketch '
  'of that name is drawn anew and keeps its robots, findings and ties.';

CREATE OR REPLACE VIEW landmarks AS
SELECT s.name AS sketch, l.name AS landmark, l.drawn_line, l.drawn_column,
  (SELECT n.name FROM passage p JOIN landmark n ON n.id = p.to_id
   WHERE (p.sketch_id, p.from_id, p.heading) = (s.id, l.id, 'east')) AS east,
  (SELECT n.name FROM passage p JOIN landmark n ON n.id = p.to_id
   WHERE (p.sketch_id, p.from_id, p.heading) = (s.id, l.id, 'south')) AS south
FROM landmark l JOIN sketch s ON s.id = l.sketch_id;
COMMENT ON VIEW landmarks IS 'The landmarks of each sketch, with their neighbours to the east and south.';

CREATE OR REPLACE FUNCTION plan_sketch_route(sketch text, start text, goal text)
RETURNS TABLE (seq integer, landmark text, heading text, turn text)
AS 'MODULE_PATHNAME', 'errand_plan_sketch_route' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 10;
COMMENT ON FUNCTION plan_sketch_route IS
  'The route with the fewest landmarks, then the fewest turns. heading is the way to leave each landmark. turn '
  'is left, right or straight, and NULL at both ends. No rows if the sketch shows no way.';

CREATE OR REPLACE FUNCTION sketch_text(sketch text) RETURNS text
AS 'MODULE_PATHNAME', 'errand_sketch_text' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION sketch_text IS 'A sketch as text that add_sketch reads back.';

CREATE OR REPLACE FUNCTION draw_sketch(sketch text, start text DEFAULT NULL, goal text DEFAULT NULL) RETURNS text
AS 'MODULE_PATHNAME', 'errand_draw_sketch' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION draw_sketch IS 'A sketch as SVG, with its tied places, and the route from start to goal if both are given.';

CREATE OR REPLACE FUNCTION tie_landmark(sketch text, landmark text, place text) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  INSERT INTO landmark_place (sketch_id, place_id, landmark_id)
  VALUES (_sketch_id(sketch), _place_id(place), _landmark_id(sketch, landmark))
  ON CONFLICT (place_id, sketch_id) DO UPDATE SET landmark_id = excluded.landmark_id
$$;
COMMENT ON FUNCTION tie_landmark IS 'Says that a place, and all that is in it, is reached at this landmark.';
