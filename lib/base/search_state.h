#pragma once

#include <cstdint>
#include <vector>

#include "lib/base/large_vector.h"

namespace errand {

// The costs, parents and queue of a best-first search. It is reused and never cleared: a node counts
// as reached only if it carries the number of the present search.
class SearchState {
 public:
  using Node = uint32_t;
  static constexpr Node kNone = UINT32_MAX;

  // The one that all searches of a thread share, so no two may be under way at once.
  static SearchState& begin(size_t node_count);
  // While one lives, searches use a second state, and so may run inside a search of the first.
  struct Nested {
    Nested();
    ~Nested();
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;
  };

  // Makes room for nodes that the search has discovered on its way.
  void allow(size_t node_count) {
    if (node_count > labels_.size()) grow(node_count);
  }

  double cost(Node node) const {
    return labels_[node].search >> 1 == search_ ? labels_[node].cost : kUnreached;
  }
  bool was_taken(Node node) const { return labels_[node].search == (search_ << 1 | 1); }
  Node parent(Node node) const { return labels_[node].parent; }

  // `estimate()` bounds the rest of the way from below, and is asked only if the node is improved.
  template <typename Estimate>
  bool offer(Node node, double cost_here, Node from, Estimate estimate) {
    if (cost_here >= cost(node) * kImprovement) return false;
    labels_[node] = {cost_here, from, search_ << 1};
    push({cost_here + estimate(), node});
    return true;
  }

  // The most promising node that has not been taken since it was last improved, or kNone.
  Node take() {
    while (!queue_.empty()) {
      const Node node = pop();
      if ((labels_[node].search & 1) != 0) continue;
      labels_[node].search |= 1;
      if (++taken_ % 1024 == 0) poll_cancel();
      return node;
    }
    return kNone;
  }

  // From the first node to this one.
  std::vector<Node> trail(Node last) const;

  static constexpr double kUnreached = 1e300;

 private:
  // Sums of the same steps in another order differ in their last bits; that is no improvement.
  static constexpr double kImprovement = 1 - 1e-13;

  struct Label {
    double cost = 0;
    Node parent = kNone;
    uint32_t search = 0;  // doubled, plus one once the node is taken
  };
  struct Entry {
    double priority;
    Node node;
  };

  void grow(size_t node_count);

  void push(Entry entry) {
    size_t at = queue_.size();
    queue_.push_back(entry);
    sift_up(at, entry);
  }

  void sift_up(size_t at, Entry entry) {
    for (; at > 0 && entry.priority <= queue_[(at - 1) / 2].priority; at = (at - 1) / 2)
      queue_[at] = queue_[(at - 1) / 2];
    queue_[at] = entry;
  }

  // Sinks the hole to a leaf without a branch that could be mispredicted, then lifts the last entry.
  Node pop() {
    const Node top = queue_.front().node;
    const Entry last = queue_.back();
    const size_t size = queue_.size() - 1;
    size_t at = 0;
    for (size_t child = 1; child < size; at = child, child = 2 * at + 1) {
      child += static_cast<size_t>(queue_[child + 1].priority < queue_[child].priority);
      queue_[at] = queue_[child];
    }
    if (at < size) sift_up(at, last);
    queue_.pop_back();
    return top;
  }

  std::vector<Label> labels_;
  std::vector<Entry> queue_;
  uint32_t search_ = 0;
  uint32_t taken_ = 0;
};

}  // namespace errand
