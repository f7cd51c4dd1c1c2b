#pragma once

#include <optional>

#include "lib/tags/tag_route.h"
#include "lib/world/floor_layout.h"

namespace errand::tags {

// What a robot must get near.
struct Target {
  Shape body;
  // The part of it that the robot is after.
  Point focus;
  double within = 0;
  // If given, a tag in another room is behind a wall.
  const world::Place* room = nullptr;
};

// One robot on the tags of a floor or a table top: where it stands for a place, and how far that is.
class TagStands {
 public:
  TagStands(const TagGraph& graph, const Obstacles& obstacles, const world::FloorLayout& layout,
            const world::Place& surface, double radius, uint32_t start);

  // Furniture and locations are to be had within `arm`; a room is entered.
  Target target_in(const world::Place& place, std::optional<Point> location, double arm) const;

  struct Stand {
    uint32_t tag = 0;
    double distance = 0;
  };
  // Of the tags that the robot can get to, the nearest to the target's focus.
  std::optional<Stand> reach(const Target& target);
  // The tags of the shortest route from the start, in floor coordinates.
  Polyline way_to(uint32_t tag);
  // The length of the shortest route from one tag to each of the others; infinite where there is none.
  std::vector<double> distances(uint32_t from, const std::vector<uint32_t>& to);

 private:
  bool serves(uint32_t tag, const Target& target) const;
  double distance_from_start(uint32_t tag);

  const TagGraph& graph_;
  const Obstacles& obstacles_;
  const world::FloorLayout& layout_;
  const world::Place& surface_;
  double radius_;
  uint32_t start_;
  TagRouter router_;
  bool asked_before_ = false;
  std::vector<double> from_start_;
};

}  // namespace errand::tags
