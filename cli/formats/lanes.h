#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "cli/io/document.h"
#include "lib/base/geometry.h"

// A floor's waypoints and lanes, as both Nav2 and Open-RMF files give them.
namespace errand::cli {

struct Waypoint {
  std::string name;  // Unique on its floor.
  Point location;
  std::string properties = "{}";  // JSON: what the file says that errand has no column for.
  bool numbered = false;          // The file gives it no name, so its name is made of its number.
  std::string spot = {};          // "charger", "parking" or empty.
};

struct Lane {
  size_t from = 0;  // Indexes of waypoints.
  size_t to = 0;
  bool one_way = false;
  std::optional<double> cost;  // Else its length.
  int graph = 0;
  std::string properties = "{}";
  std::optional<double> speed_limit = {};  // m/s
  std::string orientation = {};  // "forward", "backward" or empty: how a robot faces on its way to `to`.
};

struct LaneNetwork {
  std::vector<Waypoint> waypoints;
  std::vector<Lane> lanes;
};

// A speed in m/s, for which both formats write 0 to mean no limit.
std::optional<double> read_speed_limit(const Node* speed);

// Adds " 2", " 3"... to each name that an earlier one has, and says so. `what` is a noun for the message.
void make_names_unique(const std::vector<std::string*>& names, const std::string& what);

}  // namespace errand::cli
