#pragma once

#include <numeric>
#include <vector>

#include "core/rooms/room_map.h"

namespace errand::rooms {

// Labels joined into disjoint sets, each known by one of its members.
class LabelSets {
 public:
  explicit LabelSets(Label highest) : parent_(highest + 1) { std::iota(parent_.begin(), parent_.end(), 0); }

  Label find(Label label) {
    while (parent_[label] != label) {
      parent_[label] = parent_[parent_[label]];
      label = parent_[label];
    }
    return label;
  }

  // False if they were in one set already. The joined set is known by the name of `into`'s.
  bool join(Label label, Label into) {
    const Label from = find(label);
    parent_[from] = find(into);
    return parent_[from] != from;
  }

 private:
  std::vector<Label> parent_;
};

}  // namespace errand::rooms
