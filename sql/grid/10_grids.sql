CREATE OR REPLACE FUNCTION _tiles_of_cells(
  floor_id bigint, cells bytea, width integer, height integer, resolution float8,
  origin_x float8, origin_y float8, yaw float8)
RETURNS TABLE (place_id bigint, bounds geometry, data bytea)
AS 'MODULE_PATHNAME', 'errand_tiles_of_cells' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION _tiles_of_cells IS 'Checks a grid and cuts it into tiles along a floor''s rooms.';

CREATE OR REPLACE FUNCTION _tiles_cut_again(floor_id bigint, points float8[], from_floor boolean, replace boolean)
RETURNS TABLE (place_id bigint, bounds geometry, data bytea)
AS 'MODULE_PATHNAME', 'errand_tiles_cut_again' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION _tiles_cut_again IS 'A floor''s stored grid, with more heights, cut along its present rooms.';

CREATE OR REPLACE FUNCTION _lock_grid(floor_id bigint) RETURNS void
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  -- The floor's row orders the first two loads. The write makes a REPEATABLE READ editor that has
  -- missed another's tiles fail, where it would otherwise add its own beside them.
  SELECT FROM place WHERE id = $1 FOR NO KEY UPDATE;
  UPDATE grid SET width = width WHERE floor_id = $1;
$$;
COMMENT ON FUNCTION _lock_grid IS 'Makes those who replace one floor''s tiles take turns.';

CREATE OR REPLACE FUNCTION load_grid(
  floor text, cells bytea, width integer, height integer, resolution float8,
  origin_x float8 DEFAULT 0, origin_y float8 DEFAULT 0, yaw float8 DEFAULT 0)
RETURNS integer LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  level bigint := _floor_id(floor);
  stored integer;
BEGIN
  PERFORM _lock_grid(level);
  INSERT INTO place (name, kind, parent_id)
  SELECT left(f.name, 195) || ' room', 'room', level FROM place f
  WHERE f.id = level AND NOT EXISTS (SELECT FROM place r WHERE r.parent_id = level AND r.kind IN ('room', 'corridor'))
  ON CONFLICT DO NOTHING;
  PERFORM _move_links(ARRAY[level], outlined, rest) FROM _rooms_of_floor(level);

  DELETE FROM tile WHERE floor_id = level;
  -- The cut comes first, since its errors say more than the table's constraints do.
  WITH cut AS MATERIALIZED (
    SELECT * FROM _tiles_of_cells(level, cells, width, height, resolution, origin_x, origin_y, yaw)
  ), framed AS (
    INSERT INTO grid SELECT level, width, height, resolution, origin_x, origin_y, yaw FROM (SELECT count(*) FROM cut) checked
    ON CONFLICT (floor_id) DO UPDATE
    SET width = excluded.width, height = excluded.height, resolution = excluded.resolution,
        origin_x = excluded.origin_x, origin_y = excluded.origin_y, yaw = excluded.yaw
  )
  INSERT INTO tile (floor_id, place_id, bounds, data) SELECT level, * FROM cut;
  GET DIAGNOSTICS stored = ROW_COUNT;
  RETURN stored;
END
$$;
COMMENT ON FUNCTION load_grid IS 'Replaces a floor''s grid and returns the number of tiles. cells is as in a ROS OccupancyGrid: a byte each, bottom row first, 0 free, 100 occupied, 255 unknown. A floor without rooms gets one.';

CREATE OR REPLACE FUNCTION load_heights(
  floor text, points float8[], from_floor boolean DEFAULT false, replace boolean DEFAULT false)
RETURNS integer LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  level bigint := _floor_id(floor);
  stored integer;
BEGIN
  PERFORM _lock_grid(level);
  WITH outdated AS (DELETE FROM tile WHERE floor_id = level)
  INSERT INTO tile (floor_id, place_id, bounds, data)
  SELECT level, * FROM _tiles_cut_again(level, points, from_floor, replace);
  GET DIAGNOSTICS stored = ROW_COUNT;
  RETURN stored;
END
$$;
COMMENT ON FUNCTION load_heights IS 'Sets the solid heights of the cells that the points (x, y, z, x, y, z ...) fall in, and returns the number of tiles. With from_floor a point is the top of something solid down to the floor. With replace all other heights go.';

CREATE OR REPLACE FUNCTION cut_tiles(floor text) RETURNS integer
LANGUAGE sql STRICT SET search_path FROM CURRENT AS $$
  SELECT CASE WHEN EXISTS (SELECT FROM grid WHERE floor_id = level) THEN load_heights(floor, '{}') ELSE 0 END
  FROM _floor_id(floor) AS level
$$;
COMMENT ON FUNCTION cut_tiles IS 'Cuts a floor''s tiles again along its present rooms, and returns their number.';

CREATE OR REPLACE FUNCTION _fit_floor_to_new_room(floor_id bigint, room_id bigint) RETURNS void
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
  -- Metres. A landing is often marked in the wall, just outside the room's footprint.
  beside CONSTANT float8 := 0.3;
  cells bigint := (SELECT width::bigint * height FROM grid g WHERE g.floor_id = _fit_floor_to_new_room.floor_id);
  whole bigint := (SELECT r.id FROM place f JOIN place r ON r.parent_id = f.id AND r.name = left(f.name, 195) || ' room'
                   WHERE f.id = floor_id AND r.footprint IS NULL AND cells IS NOT NULL);
BEGIN
  PERFORM _move_links(ARRAY[holder], ARRAY[room_id], holder, beside) FROM unnest(ARRAY[floor_id, whole]) AS holder
  WHERE holder IS NOT NULL;
  -- The room that load_grid made hands over what lies in the real one, and goes once it is not in use.
  IF whole IS NOT NULL THEN
    PERFORM _sort_contents(ARRAY[whole], ARRAY[room_id], whole);
    BEGIN
      DELETE FROM place WHERE id = whole AND NOT EXISTS (SELECT FROM link WHERE whole IN (a_id, b_id));
    EXCEPTION WHEN foreign_key_violation THEN
      NULL;
    END;
  END IF;
  IF cells <= 4000000 THEN
    PERFORM cut_tiles(_place_path(floor_id));
  END IF;
END
$$;
COMMENT ON FUNCTION _fit_floor_to_new_room IS 'Gives a room from add_place what was put there before it, and cuts the tiles again where the grid is small enough to do so for each room.';

CREATE OR REPLACE FUNCTION floor_grid(floor text, robot_height float8 DEFAULT NULL)
RETURNS TABLE (cells bytea, width integer, height integer, resolution float8, origin_x float8, origin_y float8, yaw float8)
AS 'MODULE_PATHNAME', 'errand_floor_grid' LANGUAGE c STABLE PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION floor_grid IS 'A floor''s grid as it was loaded; no row if it has none. With robot_height, cells that have heights are free or occupied as such a robot meets them.';

CREATE OR REPLACE FUNCTION tile_data(tile bigint) RETURNS bytea
AS 'MODULE_PATHNAME', 'errand_tile_data' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tile_data IS 'The checked bytes of a tile, in the format of docs/maps.md.';
