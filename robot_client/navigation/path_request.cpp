#include "robot_client/navigation/path_request.h"

#include <algorithm>

namespace errand::navigation {
namespace {

// Metres from a lane, and the cosine of the angle to it, within which a step is on it.
constexpr double kOnLane = 0.15;
constexpr double kAlongLane = 0.9;

// 1 along the lane, -1 against it, and 0 off it.
int direction_on(const api::Lane& lane, Point from, Point to) {
  const Point middle = (from + to) * 0.5;
  const double along = dot(to - from, lane.to - lane.from);
  const bool is_on = distance(middle, nearest_on_segment(middle, lane.from, lane.to)) < kOnLane &&
                     std::abs(along) > kAlongLane * distance(from, to) * distance(lane.from, lane.to);
  return !is_on ? 0 : along > 0 ? 1 : -1;
}

}  // namespace

protocol::Message follow_request(const api::Floor& floor, const Polyline& path,
                                 std::optional<double> top_speed) {
  std::vector<double> limits(path.size(), 0);
  std::vector<double> backwards(path.size(), 0);
  const auto limit_to = [&](size_t i, double limit) {
    limits[i] = limits[i] == 0 ? limit : std::min(limits[i], limit);
  };
  for (const api::SpeedZone& zone : floor.speed_zones) {
    const double limit = std::min(zone.limit.value_or(HUGE_VAL),
                                  zone.share && top_speed ? *zone.share * *top_speed : HUGE_VAL);
    const Box box = bounds(zone.area);
    bool was_inside = false;
    for (size_t i = 0; i < path.size() && std::isfinite(limit); ++i) {
      const bool inside = box.contains(path[i]) && contains(zone.area, path[i]);
      if (inside || was_inside) limit_to(i, limit);
      was_inside = inside;
    }
  }
  for (const api::Lane& lane : floor.lanes) {
    for (size_t i = 1; i < path.size(); ++i) {
      const int direction = direction_on(lane, path[i - 1], path[i]);
      if (direction != 0 && lane.limit) limit_to(i, *lane.limit);
      // On the way back the robot still faces as the lane says.
      if (direction != 0 && lane.backwards) backwards[i] = *lane.backwards == (direction > 0) ? 1 : 0;
    }
  }
  protocol::Message request = protocol::request("follow").set("path", path).set("speeds", limits);
  if (std::ranges::count(backwards, 1) > 0) request.set("backwards", backwards);
  return request;
}

}  // namespace errand::navigation
