#include "lib/plan/journey.h"

#include "lib/base/search_state.h"
#include "lib/plan/journey_graph.h"
#include "lib/plan/lanes.h"

namespace errand::plan {
namespace {

using Index = JourneyGraph::Index;
using Stop = JourneyGraph::Stop;
using Way = JourneyGraph::Way;

class JourneySearch {
 public:
  JourneySearch(Site& site, const Traveller& traveller, Position start, const Destination& destination)
      : site_(site),
        traveller_(traveller),
        graph_(site, traveller, start, destination),
        goal_floor_(destination.floor) {
    for (Index i = 0; i < graph_.size(); ++i) {
      if (graph_.stop(i).kind == Stop::goal) goal_box_.include(*graph_.stop(i).point);
    }
  }

  Journey run() {
    journey_.nowhere_to_stand = !graph_.has_goal();
    while (graph_.has_goal() && !journey_.found) {
      const std::vector<Hop> route = best_looking_route();
      if (route.empty()) break;
      if (std::ranges::all_of(route, [](const Hop& hop) { return hop.way->measured; })) {
        write_steps(route);
        break;
      }
      // The ends are dear to measure, since nothing is kept for them: do so once the middle has settled.
      const bool middle_is_new =
          std::any_of(route.begin() + 1, route.end(), [](const Hop& hop) { return !hop.way->measured; });
      for (size_t i = middle_is_new ? 1 : 0; i < route.size(); ++i) {
        if (!route[i].way->measured && !measure(graph_.stop(route[i].from), *route[i].way)) break;
      }
    }
    journey_.unmapped_floor = graph_.unmapped_floor();
    return std::move(journey_);
  }

 private:
  struct Hop {
    Index from;
    Way* way;
  };

  // A lane may cost less than its length, and a lift may land anywhere, so those get no estimate.
  double estimate(const Stop& stop) const {
    if (stop.kind != Stop::behind_door || stop.floor != goal_floor_ || !stop.point) return 0;
    const Point at = *stop.point;
    return distance(at, {std::clamp(at.x, goal_box_.low.x, goal_box_.high.x),
                         std::clamp(at.y, goal_box_.low.y, goal_box_.high.y)});
  }

  std::vector<Hop> best_looking_route() {
    SearchState& search = SearchState::begin(graph_.size());
    search.offer(JourneyGraph::kStart, 0, SearchState::kNone, [] { return 0.0; });
    for (Index at = search.take(); at != SearchState::kNone; at = search.take()) {
      if (graph_.stop(at).kind == Stop::goal) {
        const std::vector<Index> trail = search.trail(at);
        std::vector<Hop> route;
        for (size_t i = 1; i < trail.size(); ++i) route.push_back({trail[i - 1], came_by_[trail[i]]});
        return route;
      }
      std::vector<Way>& ways = graph_.ways_from(at);
      search.allow(graph_.size());
      came_by_.resize(graph_.size());
      for (Way& way : ways) {
        if (search.offer(way.to, search.cost(at) + way.cost, at,
                         [&] { return estimate(graph_.stop(way.to)); })) {
          came_by_[way.to] = &way;
        }
      }
    }
    return {};
  }

  std::optional<FloorMap::End> end_at(const Stop& stop) {
    if (stop.link == nullptr)
      return FloorMap::End{*stop.point,
                           stop.kind == Stop::start ? FloorMap::End::pose : FloorMap::End::stand};
    const std::optional<Point> crossing = site_.map(stop.floor, traveller_).crossing(*stop.link);
    return crossing ? std::optional(FloorMap::End{*crossing, FloorMap::End::door}) : std::nullopt;
  }

  std::shared_ptr<const grid::Path> drive(Id floor, const Way& way, FloorMap::End from, FloorMap::End to) {
    if (graph_.keeps_to_lanes(floor)) return path_on_lanes(site_, traveller_, floor, from, to, way.is_lane);
    return site_.map(floor, traveller_).leg(site_.graph(floor), *way.area, from, to);
  }

  bool measure(const Stop& from, Way& way) {
    const Stop& to = graph_.stop(way.to);
    way.measured = true;
    bool passable = to.kind != Stop::behind_door || end_at(to);
    if (passable && way.area) {
      const std::optional<FloorMap::End> first = end_at(from);
      const std::optional<FloorMap::End> last = end_at(to);
      if (first && last) way.path = drive(from.floor, way, *first, *last);
      passable = way.path != nullptr;
    }
    way.cost = !passable ? HUGE_VAL : way.toll + (way.path != nullptr && !way.is_lane ? way.path->length : 0);
    if (!passable && journey_.blocked_in == nullptr) {
      journey_.blocked_in = &place_of(way.area ? from : to, way);
      for (const Stop* end : {&from, &to}) {
        if (end->link != nullptr && site_.has_map(end->floor) && !end_at(*end))
          journey_.blocked_link = end->link;
      }
    }
    return passable;
  }

  const world::Place& place_of(const Stop& from, const Way& way) {
    const FloorGraph& floor = site_.graph(from.floor);
    const Stop& to = graph_.stop(way.to);
    if (to.kind == Stop::waypoint || from.kind == Stop::waypoint)
      return *floor.layout()->find(to.kind == Stop::waypoint ? to.place : from.place);
    if (way.area != FloorMap::kAnywhere) return floor.place_for(way.area.value_or(from.place));
    const world::Place* room = floor.layout()->room_at(*from.point);
    return room != nullptr ? *room : floor.layout()->floor();
  }

  // On a floor without doors one leg crosses all rooms, and each of them gets a step.
  void add_moves_by_room(Step whole) {
    const world::FloorLayout& layout = *site_.graph(whole.floor).layout();
    FloorMap& map = site_.map(whole.floor, traveller_);
    const grid::Frame& frame = map.planner().frame();
    const auto room_at = [&](Point point) {
      const std::optional<grid::Cell> cell = frame.cell_at(point);
      const world::Place* room = cell ? map.rooms().at(*cell) : nullptr;
      return room != nullptr ? room : layout.rest_of_floor();
    };
    Step part{Action::move, whole.floor, room_at(whole.points.front()), {whole.points.front()}};
    for (size_t i = 1; i < whole.points.size(); ++i) {
      const Point along = whole.points[i] - whole.points[i - 1];
      const int samples = static_cast<int>(norm(along) / frame.resolution) + 1;
      for (int k = 1; k <= samples; ++k) {
        const Point at = whole.points[i - 1] + along * (static_cast<double>(k) / samples);
        const world::Place* room = room_at(at);
        if (room == nullptr || room == part.place) continue;
        if (part.place != nullptr) {
          part.points.push_back(at);
          part.cost = length(part.points);
          whole.cost -= part.cost;
          journey_.steps.push_back(part);
          part.points = {at};
        }
        part.place = room;
      }
      part.points.push_back(whole.points[i]);
    }
    if (part.place != nullptr) whole.place = part.place;
    whole.points = std::move(part.points);
    whole.cost = std::max(whole.cost, 0.0);
    journey_.steps.push_back(std::move(whole));
  }

  void write_steps(const std::vector<Hop>& route) {
    double riding = 0;
    const world::Place* lift = nullptr;
    for (const auto& [from_index, way] : route) {
      const Stop& from = graph_.stop(from_index);
      const Stop& to = graph_.stop(way->to);
      journey_.cost += way->cost;
      if (way->link != nullptr) journey_.links.emplace_back(way->link, way->link_entered_from);
      // Waiting for a lift is part of the ride.
      const double for_ride = way->path == nullptr || to.kind == Stop::boarding ? way->toll : 0;
      riding += for_ride;
      if (to.kind == Stop::boarding && lift == nullptr) lift = &site_.junction(to.place).place;

      if (way->path != nullptr) {
        Step move{Action::move,      from.floor,           &place_of(from, *way),
                  way->path->points, way->cost - for_ride, way->link};
        const bool on_lanes = graph_.keeps_to_lanes(from.floor);
        if (on_lanes && move.cost == 0 && route.size() > 1) continue;
        if (on_lanes || site_.graph(from.floor).has_doors()) {
          journey_.steps.push_back(std::move(move));
        } else {
          add_moves_by_room(std::move(move));
        }
      } else if (to.kind != Stop::boarding) {
        journey_.steps.push_back({Action::ride,
                                  to.floor,
                                  std::exchange(lift, nullptr),
                                  {end_at(to)->point},
                                  std::exchange(riding, 0),
                                  way->link});
      }
    }
    const Stop& goal = graph_.stop(route.back().way->to);
    journey_.end = {goal.floor, *goal.point};
    journey_.found = true;
  }

  Site& site_;
  const Traveller& traveller_;
  JourneyGraph graph_;
  Id goal_floor_;
  Box goal_box_;
  std::vector<Way*> came_by_;
  Journey journey_;
};

}  // namespace

Journey find_journey(Site& site, Traveller traveller, Position start, const Destination& destination) {
  const world::FloorLayout& there = *site.graph(destination.floor).layout();
  const world::Place* room =
      destination.location ? there.room_at(*destination.location) : there.room_of(*destination.place);
  if (!traveller.may_enter(there, *destination.place) ||
      (room != nullptr && !traveller.may_enter(there, *room)))
    return {};

  traveller = setting_out(std::move(traveller), *site.graph(start.floor).layout(), start.point);
  return JourneySearch(site, traveller, start, destination).run();
}

}  // namespace errand::plan
