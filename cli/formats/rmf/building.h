#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/formats/lanes.h"
#include "cli/formats/rmf/alignment.h"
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
};

// In the cabin's frame.
struct LiftDoor {
  Point centre;
  double width = 0;
};

struct LiftStop {
  std::vector<LiftDoor> doors;
  std::vector<size_t> waypoints;  // All in the cabin on that level, from its middle outwards. Never empty.
};

struct Lift {
  std::string name;
  Pose pose;
  Point half_size;
  double lowest = -HUGE_VAL;  // The elevations that its shaft spans.
  double highest = HUGE_VAL;
  std::map<std::string, LiftStop> stops;  // By level name.
};

struct Building {
  std::string name;
  std::vector<Level> levels;
  std::vector<Lift> lifts;
};

// `scale` is the reference drawing's metres a pixel, and overrides the file's measurements. What had to be
// assumed or renamed is said on standard error. A building in degrees needs `project`.
Building read_building(const Node& yaml, std::optional<double> scale, const Projection& project = {});

// The value in a map of parameters, which the editor writes as `key: [type, value]`. Else nullptr.
const Node* parameter_in(const Node* parameters, std::string_view key);
// The same for the map at a position of a list.
const Node* parameter_of(const Node& entry, size_t position, std::string_view key);

}  // namespace errand::cli::rmf
