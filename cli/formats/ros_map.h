#pragma once

#include <cstdint>
#include <string>

#include "cli/io/document.h"
#include "cli/io/image.h"
#include "lib/grid/occupancy_grid.h"

// The YAML and image pair of ROS, read as Nav2's map server reads it.
namespace errand::cli {

// The shade that map savers give to unexplored space.
constexpr uint8_t kUnexploredGrey = 205;

// What every kind of map YAML says: which image, and where it lies.
struct MapPlacement {
  std::string image_path;
  double resolution = 0;
  Pose origin;
};

struct RosMap {
  grid::OccupancyGrid grid;
  // Pixels of the unexplored grey that the thresholds made free.
  size_t freed_grey = 0;
};

MapPlacement read_placement(const Node& yaml, const std::string& yaml_path);
RosMap read_ros_map(const Node& yaml, const std::string& yaml_path, bool keep_grey_unknown);

// Writes the YAML and, beside it, a PGM, whose path it returns.
std::string write_ros_map(const grid::OccupancyGrid& map, const std::string& yaml_path);

}  // namespace errand::cli
