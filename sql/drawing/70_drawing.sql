CREATE OR REPLACE FUNCTION draw(floor text, task bigint DEFAULT NULL) RETURNS text
AS 'MODULE_PATHNAME', 'errand_draw' LANGUAGE c STABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION draw IS 'A picture of a floor as SVG: its map, rooms, doors, furniture, objects, tags and robots, and what is closed. With a task, also its planned and its driven path.';
