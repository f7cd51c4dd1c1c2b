#pragma once

#include <functional>

#include "lib/graph/landmarks.h"

namespace errand::graph {

// Cheapest routes from place to place.
class Router {
 public:
  using Index = Network::Index;
  // Whether an edge may be used from that end. Empty allows all that are open.
  using Filter = std::function<bool(const Network::Edge&, Index from)>;

  struct Hop {
    Index vertex = 0;
    const Network::Edge* via = nullptr;  // null at the start
    double cost = 0;
  };

  explicit Router(Network network) : network_(std::move(network)) {}

  const Network& network() const { return network_; }
  void close_only(std::span<const Id> links) { network_.close_only(links); }
  // Empty if there is none.
  std::vector<Hop> route(Index start, Index goal, const Filter& allowed);
  // To each goal, from one search; infinite where there is no route.
  std::vector<double> costs(Index start, std::span<const Index> goals, const Filter& allowed) const;
  size_t bytes() const { return network_.bytes() + (landmarks_ ? landmarks_->bytes() : 0); }

 private:
  Network network_;
  std::optional<Landmarks> landmarks_;
};

}  // namespace errand::graph
