#include "lib/graph/router.h"

#include "lib/base/search_state.h"

namespace errand::graph {
namespace {

using Index = Router::Index;

// Takes vertices in order until `is_enough(vertex)`, and returns that one or kNone.
template <typename Estimate, typename Enough>
Index search_from(const Network& network, SearchState& search, Index start, const Router::Filter& allowed,
                  Estimate estimate, Enough is_enough) {
  for (const Index vertex : network.vertices_of(start)) {
    if (!network.vertices()[vertex].closed)
      search.offer(vertex, 0, SearchState::kNone, [&] { return estimate(vertex); });
  }
  for (Index at = search.take(); at != SearchState::kNone; at = search.take()) {
    if (is_enough(at)) return at;
    const double cost = search.cost(at);
    for (const Network::Arc& arc : network.arcs_from(at)) {
      if (arc.cost == HUGE_VAL || (allowed && !allowed(network.edges()[arc.edge], at))) continue;
      search.offer(arc.to, cost + arc.cost, at, [&] { return estimate(arc.to); });
    }
  }
  return SearchState::kNone;
}

}  // namespace

std::vector<Router::Hop> Router::route(Index start, Index goal, const Filter& allowed) {
  if (!landmarks_) landmarks_.emplace(network_);
  const std::vector<Index> goals = network_.vertices_of(goal);
  if (!landmarks_->may_connect(start, goal)) return {};

  SearchState& search = SearchState::begin(network_.vertices().size());
  const Index last = search_from(
      network_, search, start, allowed,
      [&](Index vertex) { return goals.size() == 1 ? landmarks_->at_least(vertex, goal) : 0; },
      [&](Index vertex) { return std::ranges::find(goals, vertex) != goals.end(); });

  std::vector<Hop> hops;
  for (const Index vertex : search.trail(last)) {
    Hop hop{vertex, nullptr, hops.empty() ? 0 : HUGE_VAL};
    for (const Network::Arc& arc :
         hops.empty() ? std::span<const Network::Arc>() : network_.arcs_from(hops.back().vertex)) {
      const Network::Edge& edge = network_.edges()[arc.edge];
      if (arc.to == vertex && arc.cost < hop.cost && (!allowed || allowed(edge, hops.back().vertex)))
        hop = {vertex, &edge, arc.cost};
    }
    hops.push_back(hop);
  }
  return hops;
}

std::vector<double> Router::costs(Index start, std::span<const Index> goals, const Filter& allowed) const {
  std::vector<bool> wanted(network_.vertices().size());
  for (const Index goal : goals) {
    for (const Index vertex : network_.vertices_of(goal)) wanted[vertex] = true;
  }
  auto left = std::count(wanted.begin(), wanted.end(), true);
  SearchState& search = SearchState::begin(wanted.size());
  search_from(
      network_, search, start, allowed, [](Index) { return 0.0; },
      [&](Index vertex) { return wanted[vertex] && --left == 0; });

  std::vector<double> found;
  for (const Index goal : goals) {
    double least = SearchState::kUnreached;
    for (const Index vertex : network_.vertices_of(goal)) least = std::min(least, search.cost(vertex));
    found.push_back(least < SearchState::kUnreached ? least : HUGE_VAL);
  }
  return found;
}

}  // namespace errand::graph
