#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <vector>

#include "lib/tags/obstacles.h"
#include "lib/tags/tag_graph.h"

namespace errand::tags {

// At `tag`: turn, then advance to the next step's tag.
struct RouteStep {
  uint32_t tag = 0;
  double turn = 0;
  double advance = 0;
  double distance_so_far = 0;
};

enum class Method { a_star, dijkstra };

// Plans for one robot in one state of the world. A hop is tested when a search is about to rely on
// it, and never twice.
class TagRouter {
 public:
  TagRouter(const TagGraph& graph, const Obstacles& obstacles, double radius);

  // Before any search: hops keep this much further off, except those that touch one of two tags. With
  // `off_rim` they also avoid the outermost tags.
  void keep_margin(double margin, bool off_rim, uint32_t start, uint32_t goal);

  // The shortest route and, of those, one with the fewest turns. Empty when there is none.
  std::vector<RouteStep> route(uint32_t start, double heading, uint32_t goal, Method method = Method::a_star);

  // The length of the shortest route to every tag; infinite where there is none. Given `wanted`, it
  // stops once it has those.
  std::vector<double> distances_from(uint32_t start, std::set<uint32_t> wanted = {});

  int64_t tests() const { return tests_; }

 private:
  enum class Verdict : uint8_t { untested, clear, blocked };

  bool passable(uint32_t from, Hop hop);

  const TagGraph& graph_;
  const Obstacles& obstacles_;
  double radius_;
  double margin_ = 0;
  bool off_rim_ = false;
  std::array<uint32_t, 2> without_margin_{};
  std::vector<Verdict> verdicts_;
  int64_t tests_ = 0;
};

}  // namespace errand::tags
