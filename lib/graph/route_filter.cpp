#include "lib/graph/route_filter.h"

#include "lib/base/search_state.h"
#include "lib/plan/lanes.h"

namespace errand::graph {
namespace {

using Index = Network::Index;

class RouteFilter {
 public:
  RouteFilter(const Network& network, plan::Site& site, std::optional<plan::Traveller> traveller)
      : network_(network),
        site_(site),
        has_body_(traveller.has_value()),
        traveller_(std::move(traveller).value_or(plan::Traveller())) {}

  bool operator()(const Network::Edge& edge, Index from) {
    if (!traveller_.may_cross(edge, from == edge.a) || !traveller_.is_on_its_lanes(edge) || !admits(edge.a) ||
        !admits(edge.b))
      return false;
    const Network::Vertex& here = network_.vertices()[from];
    const Network::Vertex& there = network_.vertices()[from == edge.a ? edge.b : edge.a];
    if (here.floor != there.floor || here.floor == Network::kNone) return true;
    const Network::Vertex& floor = network_.vertices()[here.floor];
    if (network_.is_lane(edge)) return is_open_lane(floor, *here.middle, *there.middle);
    return !has_body_ || !world::is_room(here.kind) || !world::is_room(there.kind) ||
           is_open_door(floor.place, edge.id);
  }

 private:
  bool admits(Index vertex) const {
    std::vector<Id> lineage;
    for (Index at = vertex; !traveller_.bars.places.empty() && at != Network::kNone;
         at = network_.vertices()[at].parent)
      lineage.push_back(network_.vertices()[at].place);
    return traveller_.may_enter(network_.vertices()[vertex].closed, lineage);
  }

  bool is_open_lane(const Network::Vertex& floor, Point from, Point to) {
    if (!has_body_)
      return !floor.restricts_lanes || site_.restrictions(floor.place, traveller_).allow(from, to);
    const SearchState::Nested within_the_route_search;
    return plan::path_on_lanes(site_, traveller_, floor.place, {from}, {to}, true) != nullptr;
  }

  bool is_open_door(Id floor, Id link) {
    if (!site_.has_map(floor)) return true;
    const auto [known, added] = doors_.try_emplace(floor);
    if (added) {
      for (const world::Link& door : site_.graph(floor).layout()->links()) known->second[door.id] = &door;
    }
    const auto door = known->second.find(link);
    return door == known->second.end() || site_.map(floor, traveller_).lets_through(*door->second);
  }

  const Network& network_;
  plan::Site& site_;
  bool has_body_;
  plan::Traveller traveller_;
  std::map<Id, std::unordered_map<Id, const world::Link*>> doors_;
};

}  // namespace

Router::Filter route_filter(const Network& network, plan::Site& site,
                            std::optional<plan::Traveller> traveller) {
  if (!traveller && !network.has_restricted_lanes()) return {};
  return RouteFilter(network, site, std::move(traveller));
}

}  // namespace errand::graph
