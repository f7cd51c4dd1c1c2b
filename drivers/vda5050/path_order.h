#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "drivers/vda5050/messages.h"

namespace errand::vda5050 {

// A planned path as an order and its updates. The reserved part is the base and the rest is the horizon.
class PathOrder {
 public:
  // speeds[i] is the limit on the way to path[i], or 0.
  PathOrder(std::string id, std::string map, Polyline path, std::vector<double> speeds);

  // The first call gives the order. Each later one gives an update that starts where the base ended.
  Order release(size_t points);

  size_t size() const { return path_.size(); }
  size_t released() const { return base_.empty() ? 0 : base_.back() + 1; }
  // The index in the path of the base node with this sequence id.
  size_t point_of(int64_t sequence) const;

 private:
  size_t next_corner(size_t from, size_t last) const;
  Node node_at(size_t point, size_t position_in_order) const;

  std::string id_;
  std::string map_;
  Polyline path_;
  std::vector<double> speeds_;
  std::vector<size_t> base_;  // the points that became released nodes
  int64_t updates_ = 0;
};

}  // namespace errand::vda5050
