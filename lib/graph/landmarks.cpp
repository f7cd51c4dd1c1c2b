#include "lib/graph/landmarks.h"

#include "lib/base/search_state.h"

namespace errand::graph {
namespace {

using Index = Network::Index;

// A plain search of a smaller part is quick enough.
constexpr size_t kWorthLandmarks = 1000;

// The arcs in both directions, as if all links were open.
class TwoWayGraph {
 public:
  explicit TwoWayGraph(const Network& network) : first_(network.vertices().size() + 1) {
    const auto for_each_arc = [&](auto visit) {
      for (Index from = 0; from < network.vertices().size(); ++from) {
        poll_cancel();
        for (const Network::Arc& arc : network.arcs_from(from)) {
          const Network::Edge& edge = network.edges()[arc.edge];
          if (from != edge.a) continue;
          const double cost = edge.backward < 0 ? edge.forward : std::min(edge.forward, edge.backward);
          visit(edge.a, Network::Arc{cost, edge.b, arc.edge});
          visit(edge.b, Network::Arc{cost, edge.a, arc.edge});
        }
      }
    };
    for_each_arc([&](Index from, const Network::Arc&) { ++first_[from + 1]; });
    for (size_t i = 1; i < first_.size(); ++i) first_[i] += first_[i - 1];
    arcs_ = large_vector<Network::Arc>(first_.back());
    std::vector<Index> next = first_;
    for_each_arc([&](Index from, const Network::Arc& arc) { arcs_[next[from]++] = arc; });
  }

  // Calls `visit(vertex, cost)` in order of cost.
  template <typename Visit>
  void spread(Index source, Visit visit) const {
    SearchState& search = SearchState::begin(first_.size());
    const auto no_estimate = [] { return 0.0; };
    search.offer(source, 0, SearchState::kNone, no_estimate);
    for (Index at = search.take(); at != SearchState::kNone; at = search.take()) {
      const double cost = search.cost(at);
      visit(at, cost);
      for (Index i = first_[at]; i < first_[at + 1]; ++i)
        search.offer(arcs_[i].to, cost + arcs_[i].cost, at, no_estimate);
    }
  }

 private:
  std::vector<Index> first_;
  std::vector<Network::Arc> arcs_;
};

}  // namespace

Landmarks::Landmarks(const Network& network)
    : costs_(large_vector<Costs>(network.vertices().size())), component_(costs_.size(), Network::kNone) {
  const TwoWayGraph graph(network);
  std::vector<double> to_nearest(costs_.size(), HUGE_VAL);
  for (Index seed = 0; seed < costs_.size(); ++seed) {
    if (component_[seed] != Network::kNone) continue;
    size_t members = 0;
    Index next = seed;
    graph.spread(seed, [&](Index vertex, double) {
      component_[vertex] = seed;
      next = vertex;
      ++members;
    });
    // Each landmark is the vertex furthest from those before it.
    for (size_t i = 0; i < kCount && members >= kWorthLandmarks; ++i) {
      double furthest = 0;
      graph.spread(next, [&](Index vertex, double cost) {
        costs_[vertex][i] = cost;
        to_nearest[vertex] = std::min(to_nearest[vertex], cost);
        if (to_nearest[vertex] > furthest) next = vertex;
        furthest = std::max(furthest, to_nearest[vertex]);
      });
    }
  }
}

}  // namespace errand::graph
