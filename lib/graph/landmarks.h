#pragma once

#include <array>

#include "lib/graph/network.h"

namespace errand::graph {

// Lower bounds on a route's cost, from the costs to a few far-flung vertices and the triangle
// inequality. Directions are ignored, so one table serves both ways; and so are closed links, so it
// serves whichever are closed.
class Landmarks {
 public:
  explicit Landmarks(const Network& network);

  bool may_connect(Network::Index a, Network::Index b) const { return component_[a] == component_[b]; }
  double at_least(Network::Index a, Network::Index b) const {
    double bound = 0;
    for (size_t i = 0; i < kCount; ++i) bound = std::max(bound, std::abs(costs_[a][i] - costs_[b][i]));
    return bound;
  }
  size_t bytes() const { return costs_.size() * (sizeof(Costs) + sizeof(Network::Index)); }

 private:
  // A vertex's costs fill one cache line.
  static constexpr size_t kCount = 8;
  struct alignas(64) Costs : std::array<double, kCount> {};

  std::vector<Costs> costs_;
  std::vector<Network::Index> component_;
};

}  // namespace errand::graph
