#pragma once

#include <algorithm>
#include <vector>

#include "lib/tags/obstacles.h"
#include "lib/tags/tag_graph.h"

namespace errand::tags {

inline Shape rectangle(double left, double bottom, double right, double top) {
  return {{{{left, bottom}, {right, bottom}, {right, top}, {left, top}, {left, bottom}}}, true};
}

inline TagGraph grid_graph(const Shape& area, double spacing) {
  std::vector<Tag> tags;
  for (const Point at : lay_grid(area, spacing)) tags.push_back({at, spacing});
  return TagGraph(tags);
}

inline uint32_t tag_near(const TagGraph& graph, Point at) {
  uint32_t nearest = 0;
  for (uint32_t tag = 0; tag < graph.size(); ++tag) {
    if (distance(graph.at(tag), at) < distance(graph.at(nearest), at)) nearest = tag;
  }
  return nearest;
}

// A floor like the paper's: 4.5 by 4 m of tags, and a desk that makes the trip 4 m long.
struct PaperRoom {
  static constexpr double kRadius = 0.15;
  static constexpr Point kStart{0.75, 2};
  static constexpr Point kGoal{4, 2};

  TagGraph graph = grid_graph(rectangle(0, 0, 4.5, 4), 0.25);
  Shape walls{rectangle(-0.25, -0.25, 4.75, 4.25).parts, false};
  Obstacles obstacles{{walls, rectangle(1.95, 1.2, 2.8, 2.8)}};
};

}  // namespace errand::tags
