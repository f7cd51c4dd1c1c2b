#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/formats/lanes.h"
#include "cli/io/document.h"
#include "lib/base/geometry.h"

// A *.building.yaml of Open-RMF's traffic editor, in metres and in one frame for all levels.
namespace errand::cli::rmf {

struct Segment {
  Point from;
  Point to;
};

struct Door {
  std::string name;
  Segment span;
};

struct Level {
  std::string name;
  double elevation = 0;
  std::vector<Polyline> floors;
  std::vector<Polyline> holes;
  std::vector<Segment> walls;
  std::vector<Door> doors;
  LaneNetwork network;
  std::vector<size_t> named;  // The waypoints whose names come from the file.
};

// In the cabin's frame.
struct LiftDoor {
  Point centre;
  double width = 0;
};

struct LiftStop {
  std::vector<LiftDoor> doors;
  size_t waypoint = 0;  // In the cabin, on that level.
};

struct Lift {
  std::string name;
  Pose pose;
  Point half_size;
  double lowest = -HUGE_VAL;  // The elevations that its shaft spans.
  double highest = HUGE_VAL;
  std::map<std::string, LiftStop> stops;  // By level name.

  bool holds(Point p) const {
    const Point local = pose.to_local(p);
    return std::abs(local.x) <= half_size.x && std::abs(local.y) <= half_size.y;
  }
};

struct Building {
  std::string name;
  std::vector<Level> levels;
  std::vector<Lift> lifts;
};

// `scale` is the reference drawing's metres a pixel, and overrides the file's measurements. What had to be
// assumed or renamed is said on standard error.
Building read_building(const Node& yaml, std::optional<double> scale);

// The value in an entry of parameters, which the editor writes as `key: [type, value]`. Else nullptr.
const Node* parameter_of(const Node& entry, size_t position, std::string_view key);

}  // namespace errand::cli::rmf
