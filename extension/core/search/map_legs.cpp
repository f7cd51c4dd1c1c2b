#include "core/search/map_legs.h"

#include "core/base/cancel.h"

namespace errand::search {
namespace {

// After so many, the room itself is taken to be cut off: a hall has thousands of spots.
constexpr int kMostFailures = 50;

}  // namespace

std::optional<double> MapLegs::add_stop(const Spot& spot) {
  poll_cancel();
  if (failures_[spot.room] == kMostFailures) return std::nullopt;
  const plan::Destination destination{spot.floor, site_.graph(spot.floor).layout()->find(spot.place),
                                      spot.centre};
  const plan::Journey journey = plan::find_journey(site_, traveller_, start_, destination);
  if (!journey.found) {
    if (!rooms_.contains(spot.room)) ++failures_[spot.room];
    return std::nullopt;
  }
  Room& room = rooms_.try_emplace(spot.room, Room{destination, {}, {}}).first->second;
  room.stops.push_back(stops_++);
  room.stands.push_back(journey.end.point);
  return journey.cost;
}

MapLegs::Matrix MapLegs::between_stops() {
  Matrix between(stops_, std::vector<double>(stops_, HUGE_VAL));
  for (const auto& [from_id, from] : rooms_) {
    measure_within(from, between);
    for (const auto& [to_id, to] : rooms_) {
      if (to_id != from_id) measure_across(from, to, between);
    }
  }
  return between;
}

void MapLegs::measure_within(const Room& room, Matrix& between) {
  for (size_t a = 0; a < room.stops.size(); ++a) {
    for (size_t b = 0; b < room.stops.size(); ++b)
      between[room.stops[a]][room.stops[b]] = distance(room.stands[a], room.stands[b]);
  }
  if (!site_.has_map(room.first.floor)) return;
  site_.map(room.first.floor, traveller_)
      .planner()
      .lengths(room.stands, room.stands,
               [&](size_t a, size_t b, double way) { between[room.stops[a]][room.stops[b]] = way; });
}

// One journey serves all pairs: they share its middle, from the door of one room to the door of the other.
void MapLegs::measure_across(const Room& from, const Room& to, Matrix& between) {
  poll_cancel();
  const plan::Journey journey =
      plan::find_journey(site_, traveller_, {from.first.floor, from.stands.front()}, to.first);
  if (!journey.found) return;
  const bool has_doors = journey.steps.size() > 1;
  const Point exit = has_doors ? journey.steps.front().points.back() : from.stands.front();
  const Point entry = has_doors ? journey.steps.back().points.front() : journey.end.point;
  const double middle =
      journey.cost - distance(from.stands.front(), exit) - distance(entry, journey.end.point);
  for (size_t a = 0; a < from.stops.size(); ++a) {
    for (size_t b = 0; b < to.stops.size(); ++b) {
      between[from.stops[a]][to.stops[b]] =
          distance(from.stands[a], exit) + std::max(middle, 0.0) + distance(entry, to.stands[b]);
    }
  }
}

}  // namespace errand::search
