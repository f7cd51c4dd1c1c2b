-- Rules for whatever the schema holds, so that a new object cannot slip past them.
BEGIN;
SELECT no_plan();

CREATE TEMP VIEW uncommented AS
SELECT named.identity
FROM (SELECT tableoid, oid, proname FROM pg_proc WHERE pronamespace = 'errand'::regnamespace
      UNION ALL
      SELECT tableoid, oid, relname FROM pg_class WHERE relnamespace = 'errand'::regnamespace AND relkind IN ('r', 'p', 'v', 'm')
      UNION ALL
      SELECT t.tableoid, t.oid, typname FROM pg_type t LEFT JOIN pg_class c ON c.oid = t.typrelid
      WHERE typnamespace = 'errand'::regnamespace AND (c.relkind = 'c' OR typtype IN ('d', 'e'))) object (classoid, objoid, name),
  pg_identify_object(classoid, objoid, 0) named
WHERE object.name NOT LIKE '\_%' AND NOT EXISTS (
  SELECT FROM pg_description d WHERE (d.classoid, d.objoid, d.objsubid) = (object.classoid, object.objoid, 0));

SELECT is_empty('TABLE uncommented', 'every public object has a comment');

CREATE FUNCTION errand.silent() RETURNS integer RETURN 1;
CREATE VIEW errand.silent_view AS SELECT 1;
CREATE TYPE errand.silent_type AS (n integer);
SELECT bag_eq('TABLE uncommented', ARRAY['errand.silent()', 'errand.silent_view', 'errand.silent_type'],
  'and one without is noticed');

SELECT is_empty($$SELECT proname FROM pg_proc WHERE pronamespace = 'errand'::regnamespace
                  AND proname ~ '^(plan_|why_not)' AND provolatile <> 's'$$, 'planning functions are STABLE');

SELECT bag_eq($$SELECT relname || '.' || attname FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
                WHERE relnamespace = 'errand'::regnamespace AND relkind IN ('r', 'p', 'v', 'm')
                  AND atttypid = 'geometry'::regtype AND coalesce(postgis_typmod_type(atttypmod), 'Geometry') = 'Geometry'$$,
  ARRAY['place.footprint', 'place_shapes.footprint', 'vain_look.location', 'zone.area'],
  'a geometry column has one type, apart from these');
SELECT bag_has($$SELECT f_table_name::text, type::text, coord_dimension FROM geometry_columns WHERE f_table_schema = 'errand'$$,
  $$VALUES ('place_areas', 'MULTIPOLYGON', 2), ('place_points', 'POINT', 2), ('zone_areas', 'MULTIPOLYGON', 2),
           ('doors', 'LINESTRING', 2), ('object_locations', 'POINT', 2), ('tag_locations', 'POINT', 2),
           ('robot_status', 'POINT', 2), ('task_paths', 'MULTILINESTRING', 2)$$, 'the list that QGIS reads has the layers');

SELECT errand.add_place('L1', 'floor');
SELECT errand.add_place('Hall', 'room', 'L1', ST_MakeEnvelope(0, 0, 4, 4));
SELECT errand.add_place('Twin', 'room', 'L1', ST_Collect(ST_MakeEnvelope(4, 0, 5, 1), ST_MakeEnvelope(6, 0, 7, 1)));
SELECT errand.add_place('Stool', 'furniture', 'Hall', ST_Point(1, 1));
SELECT errand.move_place('Stool', ST_Point(2, 3));
INSERT INTO errand.zone (floor_id, kind, area) VALUES (errand._floor_id('L1'), 'keep_out', ST_MakeEnvelope(0, 0, 1, 3));
SELECT bag_eq('SELECT name, ST_Area(footprint) FROM errand.place_areas', $$VALUES ('Hall', 16::float8), ('Twin', 2)$$);
SELECT bag_eq('SELECT name, ST_AsText(footprint) FROM errand.place_points', $$VALUES ('Stool', 'POINT(2 3)')$$);
SELECT is((SELECT ST_Area(area) FROM errand.zone_areas), 3::float8);

SELECT * FROM finish();
ROLLBACK;
