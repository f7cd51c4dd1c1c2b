#include "drivers/vda5050/path_order.h"

#include <algorithm>
#include <utility>

namespace errand::vda5050 {
namespace {

// Metres. These two add up to the 0.1 by which a driver may leave the path.
constexpr double kStraightening = 0.03;
constexpr double kNodeTolerance = 0.07;
// Progress is reported at nodes, and the way behind stays reserved until then.
constexpr double kLongestEdge = 2;

}  // namespace

PathOrder::PathOrder(Path path, std::function<std::string()> new_id)
    : path_(std::move(path)), given_points_(path_.points.size()), new_id_(std::move(new_id)) {
  // A vehicle must already stand on an order's first node, heading included, so a turn on the spot takes two.
  if (given_points_ == 1 && path_.final_heading) path_.points.push_back(path_.points.front());
  path_.speeds.resize(path_.points.size(), 0);
  if (std::ranges::count(path_.backwards, 1.0) == 0) path_.backwards.clear();
  if (!path_.backwards.empty()) path_.backwards.resize(path_.points.size(), 0);
}

void PathOrder::reserve(size_t points) {
  reserved_ = points >= given_points_ ? path_.points.size() : std::max(points, reserved_);
}

// The furthest point, up to `last`, that one straight edge at one speed and in one gear can reach.
size_t PathOrder::next_corner(size_t from, size_t last) const {
  const Polyline& points = path_.points;
  const auto one_edge_reaches = [&](size_t to) {
    if (path_.speeds[to] != path_.speeds[from + 1] || distance(points[from], points[to]) > kLongestEdge)
      return false;
    if (!path_.backwards.empty() && path_.backwards[to] != path_.backwards[from + 1]) return false;
    for (size_t between = from + 1; between < to; ++between) {
      const Point on_edge = nearest_on_segment(points[between], points[from], points[to]);
      if (distance(points[between], on_edge) > kStraightening) return false;
    }
    return true;
  };
  size_t corner = from + 1;
  while (corner < last && one_edge_reaches(corner + 1)) ++corner;
  return corner;
}

PathOrder::Corner PathOrder::corner_at(size_t point, int64_t sequence) const {
  return {point,
          {.id = new_id_(),
           .sequence = sequence,
           .released = true,
           .position = path_.points[point],
           .heading = point + 1 == path_.points.size() ? path_.final_heading : std::nullopt,
           .tolerance = point == 0 ? kStandingTolerance : kNodeTolerance,
           .approach = {new_id_(), path_.speeds[point],
                        path_.backwards.empty() ? std::nullopt : std::optional(path_.backwards[point] != 0)},
           .actions = {}}};
}

std::optional<Order> PathOrder::next_message(size_t most_nodes) {
  // The vehicle holds the base from its last node on, and the horizon.
  size_t held = is_begun() ? base_.size() - passed_ : 1;
  const auto has_room = [&] { return most_nodes == 0 || held < most_nodes; };
  if (is_all_released() || !has_room()) return std::nullopt;
  if (!is_begun()) {
    id_ = new_id_();
    base_.push_back(corner_at(0, 0));
  }
  Order order{id_, updates_++, path_.map, {base_.back().node}};
  for (size_t point = base_.back().point; point + 1 < path_.points.size() && has_room(); ++held) {
    const bool is_reserved = point + 1 < reserved_;
    point = next_corner(point, (is_reserved ? reserved_ : path_.points.size()) - 1);
    Corner corner = corner_at(point, order.nodes.back().sequence + 2);
    corner.node.released = is_reserved;
    order.nodes.push_back(corner.node);
    if (is_reserved) base_.push_back(std::move(corner));
  }
  return order;
}

void PathOrder::note_last_node(const std::string& id) {
  for (size_t i = passed_; i < base_.size(); ++i) {
    if (base_[i].node.id == id) passed_ = i;
  }
}

size_t PathOrder::reached() const {
  return is_begun() ? std::min(base_[passed_].point, given_points_ - 1) : 0;
}

}  // namespace errand::vda5050
