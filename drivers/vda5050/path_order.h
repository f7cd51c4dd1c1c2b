#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "drivers/vda5050/messages.h"

namespace errand::vda5050 {

struct Path {
  std::string map;
  Polyline points;
  // On the way to each point; either may be empty.
  std::vector<double> speeds;
  std::vector<double> backwards;
  std::optional<double> final_heading;
};

// A planned path as an order and its updates. The reserved part is the base and the rest is the horizon.
class PathOrder {
 public:
  PathOrder(Path path, std::function<std::string()> new_id);

  // The first `points` of the path may be driven.
  void reserve(size_t points);
  // The order, and later each update. None if there is nothing to add to the base, or no room in a vehicle
  // that holds `most_nodes` (0 for any number).
  std::optional<Order> next_message(size_t most_nodes);
  // Ignores a node that is not of this order.
  void note_last_node(const std::string& id);

  bool is_begun() const { return !base_.empty(); }
  // The index in the path of the last node that was passed.
  size_t reached() const;
  bool has_passed_base() const { return passed_ + 1 == base_.size(); }
  bool is_at_end_of_base(const Position& at) const {
    return at.is_near(path_.map, base_.back().node.position);
  }
  bool is_all_released() const { return is_begun() && base_.back().point + 1 == reserved_; }

 private:
  struct Corner {
    size_t point = 0;
    Node node;
  };

  size_t next_corner(size_t from, size_t last) const;
  Corner corner_at(size_t point, int64_t sequence) const;

  Path path_;
  size_t given_points_;
  std::function<std::string()> new_id_;
  std::string id_;
  size_t reserved_ = 1;
  std::vector<Corner> base_;
  size_t passed_ = 0;  // an index into `base_`
  int64_t updates_ = 0;
};

}  // namespace errand::vda5050
