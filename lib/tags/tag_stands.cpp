#include "lib/tags/tag_stands.h"

#include <algorithm>
#include <utility>

#include "lib/base/cancel.h"

namespace errand::tags {
namespace {

// Between two equally good sides of a desk, this picks the one that faces the robot.
constexpr double kPullOfStart = 0.02;
// A grid often shows the furniture itself, and a little larger than its footprint.
constexpr double kMappedFurniture = 0.15;

}  // namespace

TagStands::TagStands(const TagGraph& graph, const Obstacles& obstacles, const world::FloorLayout& layout,
                     const world::Place& surface, double radius, uint32_t start)
    : graph_(graph),
      obstacles_(obstacles),
      layout_(layout),
      surface_(surface),
      radius_(radius),
      start_(start),
      router_(graph, obstacles, radius) {}

Target TagStands::target_in(const world::Place& place, std::optional<Point> location, double arm) const {
  const Shape* body = nullptr;
  const world::Place* holder = &place;
  for (; holder != &surface_ &&
         (holder->kind == world::Kind::furniture || holder->kind == world::Kind::waypoint);
       holder = layout_.parent_of(*holder)) {
    if (holder->footprint.empty()) continue;
    if (body == nullptr || holder->footprint.filled) body = &holder->footprint;
    if (!location) location = inner_point(holder->footprint);
  }
  if (location && body != nullptr && body->filled) return {*body, *location, arm, layout_.room_of(place)};
  if (location) {
    return {{{{*location}}}, *location, std::max(arm, graph_.spacing(start_)), layout_.room_at(*location)};
  }
  if (holder != &surface_ && holder->footprint.filled)
    return {holder->footprint, inner_point(holder->footprint)};
  return {{}, graph_.at(start_), 0, world::is_room(holder->kind) ? layout_.room_of(*holder) : nullptr};
}

bool TagStands::serves(uint32_t tag, const Target& target) const {
  const Point at = graph_.at(tag);
  const Point touched = target.body.empty() ? at : nearest_point(target.body, at);
  const double away = distance(at, touched);
  if (away > target.within || !obstacles_.clear(at, at, radius_)) return false;
  const world::Place* room = layout_.room_at(at);
  if (target.room != nullptr && room != nullptr && room != target.room) return false;
  return away <= kMappedFurniture ||
         obstacles_.clear_of_map(at, at + (touched - at) * (1 - kMappedFurniture / away), 0);
}

// One trip is quickest by A*. For more, or once a tag has proved cut off, it pays to know them all.
double TagStands::distance_from_start(uint32_t tag) {
  if (!std::exchange(asked_before_, true)) {
    const std::vector<RouteStep> route = router_.route(start_, 0, tag);
    return route.empty() ? HUGE_VAL : route.back().distance_so_far;
  }
  if (from_start_.empty()) from_start_ = router_.distances_from(start_);
  return from_start_[tag];
}

std::optional<TagStands::Stand> TagStands::reach(const Target& target) {
  const Box near = bounds(target.body).grown(target.within);
  std::vector<std::pair<double, uint32_t>> best_first;
  for (uint32_t tag = 0; tag < graph_.size(); ++tag) {
    const Point at = graph_.at(tag);
    if (!target.body.empty() && !near.contains(at)) continue;
    best_first.emplace_back(distance(at, target.focus) + kPullOfStart * distance(at, graph_.at(start_)), tag);
  }
  std::ranges::make_heap(best_first, std::greater<>());
  for (; !best_first.empty(); best_first.pop_back()) {
    poll_cancel();
    std::ranges::pop_heap(best_first, std::greater<>());
    const uint32_t tag = best_first.back().second;
    const double way = serves(tag, target) ? distance_from_start(tag) : HUGE_VAL;
    if (std::isfinite(way)) return Stand{tag, way};
  }
  poll_cancel();
  return std::nullopt;
}

Polyline TagStands::way_to(uint32_t tag) {
  Polyline way;
  for (const RouteStep& step : router_.route(start_, 0, tag)) way.push_back(graph_.at(step.tag));
  return way;
}

std::vector<double> TagStands::distances(uint32_t from, const std::vector<uint32_t>& to) {
  const std::vector<double> all = router_.distances_from(from, {to.begin(), to.end()});
  std::vector<double> wanted;
  wanted.reserve(to.size());
  for (const uint32_t tag : to) wanted.push_back(all[tag]);
  return wanted;
}

}  // namespace errand::tags
