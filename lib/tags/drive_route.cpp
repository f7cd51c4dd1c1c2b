#include "lib/tags/drive_route.h"

#include <algorithm>

#include "lib/base/cancel.h"

namespace errand::tags {
namespace {

// In tag spacings. A robot strays by about half of one before another tag tells it so.
constexpr double kSlipMargin = 0.6;
constexpr double kNearby = 3;
// The margin is not worth a way this many times as long, such as through another door.
constexpr double kLongestDetour = 1.5;

template <typename Accept>
std::optional<uint32_t> nearest_tag(const TagGraph& graph, Point at, Accept accept) {
  std::vector<std::pair<double, uint32_t>> by_distance;
  by_distance.reserve(graph.size());
  for (uint32_t tag = 0; tag < graph.size(); ++tag)
    by_distance.emplace_back(distance(at, graph.at(tag)), tag);
  std::ranges::make_heap(by_distance, std::greater<>());
  for (; !by_distance.empty(); by_distance.pop_back()) {
    poll_cancel();
    std::ranges::pop_heap(by_distance, std::greater<>());
    if (accept(by_distance.back().second)) return by_distance.back().second;
  }
  return std::nullopt;
}

}  // namespace

std::optional<uint32_t> standing_tag(const TagGraph& graph, const Obstacles& obstacles, double radius,
                                     Point at) {
  return nearest_tag(graph, at, [&](uint32_t tag) {
    const Point there = graph.at(tag);
    return distance(at, there) <= radius + kNearby * graph.spacing(tag) &&
           obstacles.clear(there, there, radius);
  });
}

std::vector<RouteStep> drive_route(const TagGraph& graph, const Obstacles& obstacles, double radius,
                                   const Pose& from, Point goal) {
  const std::optional<uint32_t> start = standing_tag(graph, obstacles, radius, from.position());
  if (!start) return {};

  TagRouter tight(graph, obstacles, radius);
  uint32_t end = standing_tag(graph, obstacles, radius, goal).value_or(*start);
  std::vector<RouteStep> steps = tight.route(*start, from.yaw, end);
  if (steps.size() < 2 && distance(graph.at(*start), goal) > graph.spacing(*start)) {
    const std::vector<double> distances = tight.distances_from(*start);
    end = nearest_tag(graph, goal, [&](uint32_t tag) {
            return std::isfinite(distances[tag]);
          }).value_or(*start);
    steps = tight.route(*start, from.yaw, end);
  }
  if (steps.empty()) return {{.tag = *start}};

  // Both ends are given, however close to something they lie.
  const double margin = kSlipMargin * graph.spacing(*start);
  // A robot that slips off the outermost tags has nothing to tell it so.
  for (const bool off_rim : {true, false}) {
    TagRouter roomy(graph, obstacles, radius);
    roomy.keep_margin(margin, off_rim, *start, end);
    std::vector<RouteStep> safer = roomy.route(*start, from.yaw, end);
    if (!safer.empty() &&
        safer.back().distance_so_far <= kLongestDetour * steps.back().distance_so_far + 2 * margin) {
      return safer;
    }
  }
  return steps;
}

}  // namespace errand::tags
