#include "drivers/vda5050/path_order.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace errand::vda5050 {
namespace {

// Metres. The first two add up to the 0.1 by which a driver may leave the path.
constexpr double kStraightening = 0.03;
constexpr double kNodeTolerance = 0.07;
constexpr double kStartTolerance = 0.3;
// Progress is reported at nodes, and the way behind stays reserved until then.
constexpr double kLongestEdge = 2;

}  // namespace

PathOrder::PathOrder(std::string id, std::string map, Polyline path, std::vector<double> speeds)
    : id_(std::move(id)), map_(std::move(map)), path_(std::move(path)), speeds_(std::move(speeds)) {
  speeds_.resize(path_.size(), 0);
}

// The furthest point, up to `last`, that one straight edge at one speed can reach.
size_t PathOrder::next_corner(size_t from, size_t last) const {
  const auto one_edge_reaches = [&](size_t to) {
    if (speeds_[to] != speeds_[from + 1] || distance(path_[from], path_[to]) > kLongestEdge) return false;
    for (size_t between = from + 1; between < to; ++between) {
      const Point on_edge = nearest_on_segment(path_[between], path_[from], path_[to]);
      if (distance(path_[between], on_edge) > kStraightening) return false;
    }
    return true;
  };
  size_t corner = from + 1;
  while (corner < last && one_edge_reaches(corner + 1)) ++corner;
  return corner;
}

Node PathOrder::node_at(size_t point, size_t position_in_order) const {
  return {.id = fmt::format("{}-{}", id_, point),
          .sequence = static_cast<int64_t>(2 * position_in_order),
          .released = point < released(),
          .position = path_[point],
          .tolerance = point == 0 ? kStartTolerance : kNodeTolerance,
          .speed_limit = speeds_[point],
          .actions = {}};
}

Order PathOrder::release(size_t points) {
  if (base_.empty()) base_.push_back(0);
  const size_t stitch = base_.size() - 1;
  while (released() < points) base_.push_back(next_corner(base_.back(), points - 1));

  Order order{id_, updates_++, map_, {}};
  for (size_t i = stitch; i < base_.size(); ++i) order.nodes.push_back(node_at(base_[i], i));
  for (size_t point = base_.back(); point + 1 < path_.size();) {
    point = next_corner(point, path_.size() - 1);
    order.nodes.push_back(node_at(point, stitch + order.nodes.size()));
  }
  return order;
}

size_t PathOrder::point_of(int64_t sequence) const {
  return base_[std::clamp<int64_t>(sequence / 2, 0, std::ssize(base_) - 1)];
}

}  // namespace errand::vda5050
