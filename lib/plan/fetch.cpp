#include "lib/plan/fetch.h"

#include "lib/base/cancel.h"

namespace errand::plan {
namespace {

// Where an object lies, or will lie, for a robot that stands at `stand`.
Point target_of(Site& site, const Destination& destination, Point stand, Action action) {
  constexpr double kFromEdge = 0.1;
  if (destination.location) return *destination.location;
  const world::FloorLayout& layout = *site.graph(destination.floor).layout();
  const world::Place* place = destination.place;
  while (place->kind == world::Kind::furniture && place->footprint.empty()) place = layout.parent_of(*place);
  if (place->footprint.empty() ||
      (place->kind != world::Kind::furniture && place->kind != world::Kind::waypoint))
    return stand;

  const Point edge = nearest_point(place->footprint, stand);
  const Point inwards = inner_point(place->footprint) - edge;
  const bool moves_in = action == Action::drop && norm(inwards) > 0;
  return moves_in ? nearest_point(place->footprint, edge + inwards * std::min(1.0, kFromEdge / norm(inwards)))
                  : edge;
}

bool go_and(Action action, Site& site, const JourneyFinder& find, const Destination& destination,
            Position& at, Fetch& fetch) {
  Journey journey = find(at, destination);
  if (!journey.found) return false;
  at = journey.end;
  fetch.cost += journey.cost;
  std::ranges::move(journey.steps, std::back_inserter(fetch.steps));
  fetch.steps.push_back({action,
                         at.floor,
                         destination.place,
                         {at.point},
                         0,
                         nullptr,
                         target_of(site, destination, at.point, action)});
  return true;
}

// A bound from below on the way to an object. Lanes may cost less than their length.
double least_cost(Site& site, const Traveller& traveller, Position start, const Candidate& candidate) {
  if (!candidate.where || candidate.where->floor != start.floor || traveller.lane_graph ||
      !site.has_map(start.floor))
    return 0;
  const world::FloorLayout& layout = *site.graph(start.floor).layout();
  const world::Place* outer = candidate.where->place;
  while (outer->kind == world::Kind::furniture && layout.parent_of(*outer)->kind == world::Kind::furniture)
    outer = layout.parent_of(*outer);
  if (outer->footprint.empty()) return 0;
  return distance(outer->footprint, start.point) - traveller.arm;
}

}  // namespace

std::optional<Fetch> plan_fetch(Site& site, const Traveller& traveller, Position start,
                                const std::vector<Candidate>& candidates,
                                const std::optional<Destination>& deliver_to, const JourneyFinder& find) {
  std::vector<std::pair<double, size_t>> nearest_first;
  for (size_t i = 0; i < candidates.size(); ++i) {
    poll_cancel();
    nearest_first.emplace_back(least_cost(site, traveller, start, candidates[i]), i);
  }
  std::ranges::sort(nearest_first);

  std::optional<Fetch> best;
  for (const auto& [at_least, index] : nearest_first) {
    if (best && at_least >= best->cost) break;
    const Candidate& candidate = candidates[index];
    Fetch fetch{candidate.object, {}};
    Position at = start;
    if (candidate.where && !go_and(Action::pick, site, find, *candidate.where, at, fetch)) continue;
    if (best && fetch.cost >= best->cost) continue;
    if (deliver_to && !go_and(Action::drop, site, find, *deliver_to, at, fetch)) continue;
    if (!best || fetch.cost < best->cost) best = std::move(fetch);
  }
  return best;
}

}  // namespace errand::plan
