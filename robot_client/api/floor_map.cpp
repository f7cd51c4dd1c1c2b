#include "robot_client/api/floor_map.h"

#include "lib/base/wkb.h"
#include "lib/grid/tile.h"

namespace errand::site {

FloorMap read_floor_map(const Reader& read, int64_t robot_id, int64_t floor_id) {
  FloorMap map;
  map.id = floor_id;
  for (const connection::Row row : read("SELECT * FROM errand.grid WHERE floor_id = $1", {floor_id})) {
    map.grid = {static_cast<int>(row["width"].integer()),
                static_cast<int>(row["height"].integer()),
                row["resolution"].real(),
                {row["origin_x"].real(), row["origin_y"].real(), row["yaw"].real()}};
  }
  for (const connection::Row row :
       read("SELECT role, id, name, shape::bytea, speed_limit, speed_share FROM errand._surroundings($1, $2)",
            {robot_id, floor_id})) {
    const std::string role = row["role"].text();
    const Shape shape = shape_from_wkb(row["shape"].bytes());
    if (role == "furniture") map.furniture.push_back(shape);
    if (role == "forbidden") map.forbidden.push_back(shape);
    if (role == "lane") map.lanes.push_back(shape);
    if (role == "lift") map.lift_cars.push_back(shape);
    if (role == "door") map.doors.push_back({row["id"].integer(), row["name"].text(), shape});
    if (role == "speed") {
      map.speed_zones.push_back(
          {shape, row["speed_limit"].optional_real(), row["speed_share"].optional_real()});
    }
  }
  return map;
}

void visit_open_cells(std::span<const uint8_t> tile, double robot_height, const grid::RunVisitor& visit) {
  const grid::Tile decoded = grid::decode_tile(tile);
  decoded.for_each_run([&](int y, int x0, int x1, size_t entry) {
    if (!decoded.palette[entry].blocks(robot_height)) visit(y, x0, x1);
  });
}

}  // namespace errand::site
