#pragma once

#include <numeric>
#include <vector>

namespace errand {

// The numbers below `count`, joined into sets. A set is known by one of its members.
class DisjointSets {
 public:
  explicit DisjointSets(int count) : parent_(count) { std::iota(parent_.begin(), parent_.end(), 0); }

  int find(int member) {
    while (parent_[member] != member) {
      parent_[member] = parent_[parent_[member]];
      member = parent_[member];
    }
    return member;
  }

  // False if they were in one set already. The joined set is known by the name of `into`'s.
  bool join(int member, int into) {
    const int from = find(member);
    parent_[from] = find(into);
    return parent_[from] != from;
  }

 private:
  std::vector<int> parent_;
};

}  // namespace errand
