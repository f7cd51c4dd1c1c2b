#include "lib/search/map_legs.h"

#include "lib/base/cancel.h"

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
  if (const auto room = rooms_.find(spot.room); room != rooms_.end()) {
    if (const std::optional<double> way = add_by_grid(destination, room->second)) return way;
  }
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

// Shortest paths take a fraction of the time of journeys, but know nothing of the links' rules.
bool MapLegs::grid_tells_the_way(world::Id floor) {
  return site_.has_map(floor) && !traveller_.lane_graph &&
         std::ranges::none_of(site_.graph(floor).layout()->links(),
                              [&](const world::Link& link) { return !link.lane_graph && link.one_way; });
}

// A further stop in a room that the robot is known to reach.
std::optional<double> MapLegs::add_by_grid(const plan::Destination& destination, Room& room) {
  const world::FloorLayout& layout = *site_.graph(destination.floor).layout();
  const world::Place* its_room = layout.room_at(room.stands.front());
  if (!grid_tells_the_way(destination.floor) || !traveller_.may_enter(layout, *destination.place) ||
      layout.room_at(*destination.location) != its_room)
    return std::nullopt;
  plan::FloorMap& map = site_.map(destination.floor, traveller_);
  Polyline stands = map.stands(*destination.place, destination.location, traveller_.arm);
  std::erase_if(stands, [&](Point stand) { return layout.room_at(stand) != its_room; });
  if (stands.empty() || destination.floor != start_.floor) return std::nullopt;
  const std::optional<grid::Cell> start = map.cell_for_pose(start_.point);
  if (!start) return std::nullopt;

  std::pair<double, size_t> nearest{HUGE_VAL, 0};
  map.planner().lengths(Polyline{map.planner().frame().centre(*start)}, stands,
                        [&](size_t, size_t stand, double way) {
                          nearest = std::min(nearest, {way, stand});
                        });
  if (std::isinf(nearest.first)) return std::nullopt;
  room.stops.push_back(stops_++);
  room.stands.push_back(stands[nearest.second]);
  return nearest.first;
}

MapLegs::Matrix MapLegs::between_stops() {
  Matrix between(stops_, std::vector<double>(stops_, HUGE_VAL));
  std::map<world::Id, std::vector<const Room*>> groups;
  for (const auto& [id, room] : rooms_)
    groups[grid_tells_the_way(room.first.floor) ? room.first.floor : id].push_back(&room);
  for (const auto& [id, group] : groups) {
    measure_together(group, between);
    for (const auto& [other_id, other] : groups) {
      if (other_id == id) continue;
      for (const Room* from : group) {
        for (const Room* to : other) measure_across(*from, *to, between);
      }
    }
  }
  return between;
}

void MapLegs::measure_together(const std::vector<const Room*>& rooms, Matrix& between) {
  Room room{rooms.front()->first, {}, {}};
  for (const Room* part : rooms) {
    std::ranges::copy(part->stops, std::back_inserter(room.stops));
    std::ranges::copy(part->stands, std::back_inserter(room.stands));
  }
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
