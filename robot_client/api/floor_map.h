#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lib/connection/connection.h"
#include "lib/grid/occupancy_grid.h"
#include "lib/grid/raster.h"

namespace errand::site {

// Runs a statement that only reads.
using Reader = std::function<connection::Result(const std::string& sql, const connection::Parameters&)>;

struct Door {
  int64_t id = 0;
  std::string name;
  Shape span;
};

struct SpeedZone {
  Shape area;
  std::optional<double> limit;
  std::optional<double> share;
};

// All of a floor but its cells, as it concerns one robot.
struct FloorMap {
  int64_t id = 0;
  std::optional<grid::Frame> grid;
  // Those pieces that it cannot pass under.
  std::vector<Shape> furniture;
  // What is closed or barred, and one-way doors, which only a plan from the database may use.
  std::vector<Shape> forbidden;
  // If there are any, the robot keeps to them.
  std::vector<Shape> lanes;
  // Where robots stand in the lifts.
  std::vector<Shape> lift_cars;
  std::vector<Door> doors;
  std::vector<SpeedZone> speed_zones;
};

FloorMap read_floor_map(const Reader& read, int64_t robot_id, int64_t floor_id);

// Visits the runs of a tile's cells that are open to a robot of this height.
void visit_open_cells(std::span<const uint8_t> tile, double robot_height, const grid::RunVisitor& visit);

}  // namespace errand::site
