-- A footprint is a point, a polygon or several, and a GIS wants one type to a layer.

CREATE OR REPLACE VIEW place_areas AS
SELECT id, name, kind, floor_id, closed, ST_Multi(footprint)::geometry(MultiPolygon, 0) AS footprint
FROM place_shapes WHERE ST_Dimension(footprint) = 2;
COMMENT ON VIEW place_areas IS 'The places whose footprint is an area, in floor coordinates, as a layer for a GIS.';

CREATE OR REPLACE VIEW place_points AS
SELECT id, name, kind, floor_id, closed, footprint::geometry(Point, 0) AS footprint
FROM place_shapes WHERE ST_Dimension(footprint) = 0;
COMMENT ON VIEW place_points IS 'The places whose footprint is a point, in floor coordinates, as a layer for a GIS.';

CREATE OR REPLACE VIEW zone_areas AS
SELECT id, kind, floor_id, speed_limit, speed_share, ST_Multi(area)::geometry(MultiPolygon, 0) AS area FROM zone;
COMMENT ON VIEW zone_areas IS 'The keep-out and speed zones, as a layer for a GIS.';
