#include "lib/plan/journey_graph.h"

#include "lib/base/cancel.h"

namespace errand::plan {
namespace {

using world::Link;
using world::Place;

// A robot this near to a waypoint is at it.
constexpr double kAtWaypoint = 0.3;

Point point_of(const FloorGraph& graph, Id waypoint) {
  return inner_point(graph.layout()->find(waypoint)->footprint);
}

// The location, or else the nearest footprint up the hierarchy.
Shape shape_of(const Destination& destination, const world::FloorLayout& layout) {
  if (destination.location) return {{{*destination.location}}};
  return layout.footprint_around(destination.place);
}

}  // namespace

JourneyGraph::JourneyGraph(Site& site, const Traveller& traveller, Position start,
                           const Destination& destination)
    : site_(site), traveller_(traveller) {
  stops_.push_back({Stop::start, start.floor, 0, nullptr, start.point});
  if (can_drive_on(start.floor) && can_drive_on(destination.floor)) add_goals(start, destination);
}

bool JourneyGraph::keeps_to_lanes(Id floor) {
  const auto [known, added] = on_lanes_.try_emplace(floor, false);
  if (added) known->second = site_.graph(floor).keeps_to_lanes(traveller_, site_.has_map(floor));
  return known->second;
}

bool JourneyGraph::can_drive_on(Id floor) {
  if (site_.has_map(floor) || keeps_to_lanes(floor)) return true;
  if (!unmapped_floor_) unmapped_floor_ = floor;
  return false;
}

std::optional<Id> JourneyGraph::nearest_waypoint(Id floor, const Shape& to) {
  const FloorGraph& graph = site_.graph(floor);
  std::optional<Id> nearest;
  double least = HUGE_VAL;
  for (const Link* lane : graph.lanes()) {
    poll_cancel();
    for (const Id end : {lane->a, lane->b}) {
      const double away = traveller_.is_on_its_lanes(*lane) ? distance(to, point_of(graph, end)) : HUGE_VAL;
      if (away < least) nearest = end;
      least = std::min(least, away);
    }
  }
  return nearest;
}

void JourneyGraph::add_goals(Position start, const Destination& destination) {
  const Id floor = destination.floor;
  const FloorGraph& graph = site_.graph(floor);
  const world::FloorLayout& layout = *graph.layout();
  const Shape shape = shape_of(destination, layout);
  const bool is_anywhere =
      !destination.location && start.floor == floor &&
      (destination.place == &layout.floor() ||
       (shape.empty() && layout.room_of(*destination.place) == layout.room_at(start.point)));

  std::vector<Point> stands;
  if (is_anywhere) {
    stands = {start.point};
  } else if (site_.has_map(floor)) {
    stands = site_.map(floor, traveller_)
                 .stands(*destination.place, destination.location, destination.exact ? 0 : traveller_.arm);
  } else if (const std::optional<Id> waypoint = nearest_waypoint(floor, shape)) {
    if (distance(shape, point_of(graph, *waypoint)) <= traveller_.arm) stands = {point_of(graph, *waypoint)};
  }

  for (const Point stand : stands) {
    Goal goal{static_cast<Index>(stops_.size()), {}, std::nullopt};
    stops_.push_back({Stop::goal, floor, 0, nullptr, stand});
    if (start.floor == floor && start.point == stand)
      add_way(kStart, {.to = goal.stop, .area = FloorMap::kAnywhere});
    if (keeps_to_lanes(floor)) {
      goal.waypoint = nearest_waypoint(floor, {{{stand}}});
    } else {
      goal.areas = graph.areas_at(stand);
    }
    goals_.push_back(std::move(goal));
  }
}

JourneyGraph::Index JourneyGraph::stop_for(const Stop& wanted) {
  const auto [known, added] = known_stops_.try_emplace(
      {wanted.kind, wanted.floor, wanted.place, wanted.link != nullptr ? wanted.link->id : 0},
      static_cast<Index>(stops_.size()));
  if (added) stops_.push_back(wanted);
  return known->second;
}

JourneyGraph::Index JourneyGraph::waypoint_stop(Id floor, Id waypoint) {
  return stop_for({Stop::waypoint, floor, waypoint, nullptr, point_of(site_.graph(floor), waypoint)});
}

void JourneyGraph::add_way(Index from, Way way) {
  const std::optional<Point>& here = stops_[from].point;
  const std::optional<Point>& there = stops_[way.to].point;
  way.cost = way.toll + (way.area && !way.is_lane && here && there ? distance(*here, *there) : 0);
  stops_[from].ways.push_back(std::move(way));
}

std::vector<JourneyGraph::Way>& JourneyGraph::ways_from(Index index) {
  Stop& stop = stops_[index];
  if (std::exchange(stop.unfolded, true)) return stop.ways;
  poll_cancel();
  if (stop.kind == Stop::start && keeps_to_lanes(stop.floor)) {
    join_lanes();
  } else if (stop.kind == Stop::start) {
    for (const Id area : site_.graph(stop.floor).areas_at(*stop.point)) unfold_area(index, area);
  } else if (stop.kind == Stop::behind_door) {
    unfold_area(index, stop.place);
  } else if (stop.kind == Stop::waypoint) {
    unfold_waypoint(index);
  } else if (stop.kind == Stop::boarding) {
    unfold_boarding(index);
  }
  return stop.ways;
}

void JourneyGraph::unfold_area(Index index, Id area) {
  const Stop& stop = stops_[index];
  const FloorGraph& graph = site_.graph(stop.floor);
  for (const Goal& goal : goals_) {
    if (stops_[goal.stop].floor == stop.floor && std::ranges::binary_search(goal.areas, area)) {
      add_way(index, {.to = goal.stop, .area = area});
    }
  }
  for (const FloorGraph::Exit& exit : graph.exits_of_area(area)) {
    const Link& link = *exit.link;
    if ((stop.link != nullptr && stop.link->id == link.id) || !exit.is_open_to(traveller_)) continue;
    if (exit.leaves_floor) {
      board(index, exit, area);
    } else if (traveller_.may_enter(*graph.layout(), *graph.layout()->find(link.other(exit.from)))) {
      const Index behind =
          stop_for({Stop::behind_door, stop.floor, exit.to, &link, world::stated_crossing(link)});
      add_way(index,
              {.to = behind, .area = area, .link = &link, .link_entered_from = exit.from, .toll = exit.cost});
    }
  }
}

void JourneyGraph::unfold_waypoint(Index index) {
  const Stop& stop = stops_[index];
  const FloorGraph& graph = site_.graph(stop.floor);
  for (const Goal& goal : goals_) {
    if (goal.waypoint == stop.place) add_way(index, {.to = goal.stop, .area = FloorMap::kAnywhere});
  }
  for (const FloorGraph::Exit& exit : graph.exits_of_waypoint(stop.place)) {
    if (!traveller_.is_on_its_lanes(*exit.link) || !exit.is_open_to(traveller_)) continue;
    if (exit.leaves_floor) {
      board(index, exit, std::nullopt);
    } else if (traveller_.may_enter(*graph.layout(), *graph.layout()->find(exit.to))) {
      add_way(index, {.to = waypoint_stop(stop.floor, exit.to),
                      .area = FloorMap::kAnywhere,
                      .link = exit.link,
                      .link_entered_from = exit.from,
                      .is_lane = true,
                      .toll = exit.cost});
    }
  }
}

// A robot carries on along the nearest lane. From a closed one it takes the shorter way out.
void JourneyGraph::join_lanes() {
  const Stop& start = stops_[kStart];
  const FloorGraph& graph = site_.graph(start.floor);
  const Point at = *start.point;
  const auto join = [&](Id waypoint) {
    add_way(kStart, {.to = waypoint_stop(start.floor, waypoint), .area = FloorMap::kAnywhere});
  };
  const Id nearest = *nearest_waypoint(start.floor, {{{at}}});
  if (distance(at, point_of(graph, nearest)) <= kAtWaypoint) return join(nearest);

  const auto away = [&](const Link* lane) {
    if (!traveller_.is_on_its_lanes(*lane)) return HUGE_VAL;
    return distance(at, nearest_on_segment(at, point_of(graph, lane->a), point_of(graph, lane->b)));
  };
  const double least = away(*std::ranges::min_element(graph.lanes(), {}, away));
  for (const Link* lane : graph.lanes()) {
    if (away(lane) > least + 1e-6) continue;
    for (const Id end : {lane->a, lane->b}) {
      const bool is_nearer =
          distance(at, point_of(graph, end)) <= distance(at, point_of(graph, lane->other(end)));
      if (traveller_.is_shut_out(*lane) ? is_nearer : traveller_.may_cross(*lane, end == lane->b)) join(end);
    }
  }
}

void JourneyGraph::board(Index from, const FloorGraph::Exit& exit, std::optional<Id> area) {
  const Junction& ahead = site_.junction(exit.to);
  if (!ahead.admits(traveller_)) return;
  const std::optional<Point> landing = area ? world::stated_crossing(*exit.link) : stops_[from].point;
  const double wait =
      ahead.place.kind == world::Kind::lift ? exit.link->cost.value_or(ahead.place.wait_cost) : 0;
  add_way(from, {.to = stop_for({Stop::boarding, stops_[from].floor, exit.to, exit.link, landing}),
                 .area = area,
                 .link = exit.link,
                 .link_entered_from = exit.from,
                 .toll = wait});
}

void JourneyGraph::unfold_boarding(Index index) {
  const Stop& stop = stops_[index];
  const Junction& here = site_.junction(stop.place);
  const double elevation = site_.graph(stop.floor).layout()->floor().z_min;
  const auto rise_to = [&](const Junction& there) {
    return there.floor ? std::abs(there.elevation - elevation) : 0;
  };
  if (here.place.kind != world::Kind::lift) {
    return alight(index, *stop.link, here, stop.link->cost.value_or(std::max(rise_to(here), 1.0)));
  }
  for (const Link& link : here.links) {
    if (link.id == stop.link->id || !traveller_.may_cross(link, stop.place == link.a)) continue;
    const Junction& there = site_.junction(link.other(stop.place));
    if (!there.admits(traveller_)) continue;
    const double riding = here.place.ride_cost * rise_to(there);
    if (there.place.kind == world::Kind::lift) {
      add_way(index, {.to = stop_for({Stop::boarding, there.floor.value_or(stop.floor), there.place.id, &link,
                                      std::nullopt}),
                      .area = std::nullopt,
                      .link = &link,
                      .link_entered_from = stop.place,
                      .toll = link.cost.value_or(riding)});
    } else {
      alight(index, link, there, riding + link.cost.value_or(0));
    }
  }
}

void JourneyGraph::alight(Index from, const Link& link, const Junction& far_end, double toll) {
  if (!far_end.floor || !can_drive_on(*far_end.floor)) return;
  const Id floor = *far_end.floor;
  const FloorGraph& graph = site_.graph(floor);
  const Place* end = graph.layout()->find(far_end.place.id);
  Index arrival = 0;
  if (!keeps_to_lanes(floor)) {
    arrival =
        stop_for({Stop::behind_door, floor, graph.area_of_end(*end), &link, world::stated_crossing(link)});
  } else if (!graph.exits_of_waypoint(end->id).empty() && traveller_.is_on_its_lanes(link)) {
    arrival = waypoint_stop(floor, end->id);
  } else {
    return;
  }
  add_way(from, {.to = arrival,
                 .area = std::nullopt,
                 .link = &link,
                 .link_entered_from = link.other(end->id),
                 .toll = toll});
}

}  // namespace errand::plan
