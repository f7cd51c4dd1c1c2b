#include "lib/search/tour.h"

#include <algorithm>

#include "lib/search/visit_order.h"

namespace errand::search {
namespace {

// A one-way door can leave no way back. Such a leg goes last, if it must be there at all.
constexpr double kNoWayBack = 1e6;

void favourites_first(std::vector<Spot>& ranked) {
  const size_t objects = ranked.empty() ? 0 : ranked.front().chance.size();
  auto rest = ranked.begin();
  for (size_t object = 0; object < objects; ++object) {
    const auto favourite =
        std::ranges::max_element(ranked, {}, [&](const Spot& spot) { return spot.chance[object]; });
    if (favourite >= rest) std::rotate(rest++, favourite, favourite + 1);
  }
}

}  // namespace

std::vector<Visit> plan_tour(std::vector<Spot> ranked, size_t most_spots, Legs& legs) {
  favourites_first(ranked);
  std::vector<Spot> stops;
  Visits visits;
  const auto add_stop = [&](Spot& spot) {
    std::optional<double> way = legs.add_stop(spot);
    for (auto other = spot.other_centres.begin(); !way && other != spot.other_centres.end(); ++other) {
      spot.centre = *other;
      way = legs.add_stop(spot);
    }
    if (!way) return;
    visits.chance.push_back(spot.total_chance());
    visits.from_start.push_back(*way + spot.sweep_length);
    stops.push_back(std::move(spot));
  };
  std::vector<Spot> rest;
  for (Spot& spot : ranked) {
    if (stops.empty() && !spot.is_a_guess) {
      add_stop(spot);
    } else {
      rest.push_back(std::move(spot));
    }
  }
  if (stops.empty()) return {};
  for (auto spot = rest.begin(); spot != rest.end() && stops.size() < most_spots; ++spot) add_stop(*spot);
  visits.between = legs.between_stops();
  for (std::vector<double>& from : visits.between) {
    for (size_t to = 0; to < stops.size(); ++to)
      from[to] = std::min(from[to], kNoWayBack) + stops[to].sweep_length;
  }

  std::vector<Visit> tour;
  const std::vector<double>* from_here = &visits.from_start;
  double driven = 0;
  for (const size_t stop : order_visits(visits)) {
    driven += (*from_here)[stop];
    tour.push_back({std::move(stops[stop]), driven});
    from_here = &visits.between[stop];
  }
  return tour;
}

}  // namespace errand::search
