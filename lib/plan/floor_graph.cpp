#include "lib/plan/floor_graph.h"

#include "lib/base/cancel.h"

namespace errand::plan {
namespace {

using world::Kind;
using world::Place;

// A point this near to a room, and in none, is in its doorway.
constexpr double kDoorwayDepth = 0.75;

bool is_stop(const Place* place) {
  return place != nullptr &&
         (world::is_room(place->kind) || (place->kind == Kind::waypoint && !place->footprint.empty()));
}

bool is_lane(const Place& a, const Place& b) {
  return a.kind == Kind::waypoint && b.kind == Kind::waypoint;
}

}  // namespace

FloorGraph::FloorGraph(std::shared_ptr<const world::FloorLayout> layout) : layout_(std::move(layout)) {
  find_areas();
  for (const world::Link& link : layout_->links()) {
    poll_cancel();
    add_exits(link);
  }
}

void FloorGraph::find_areas() {
  for (const world::Link& link : layout_->links()) {
    poll_cancel();
    const Place* a = layout_->find(link.a);
    const Place* b = layout_->find(link.b);
    if (!is_stop(a) || !is_stop(b) || is_lane(*a, *b) || layout_->room_of(*a) == layout_->room_of(*b))
      continue;
    for (const Place* room : {layout_->room_of(*a), layout_->room_of(*b)}) {
      if (room == nullptr || room == layout_->rest_of_floor()) {
        open_floor_has_doors_ = true;
      } else {
        areas_[room->id] = room->id;
      }
    }
  }
  if (areas_.empty()) return;

  const std::vector<const Place*> rooms = layout_->rooms_smallest_first();
  for (size_t i = rooms.size(); i-- > 0;) {
    if (areas_.contains(rooms[i]->id)) continue;
    poll_cancel();
    const Point middle = inner_point(rooms[i]->footprint);
    const auto around =
        std::find_if(rooms.begin() + static_cast<ptrdiff_t>(i) + 1, rooms.end(),
                     [&](const Place* larger) { return contains(larger->footprint, middle); });
    const Id area = around != rooms.end() ? area_of(*around) : rooms[i]->id;
    areas_[rooms[i]->id] = area;
  }
}

void FloorGraph::add_exits(const world::Link& link) {
  for (const Id from : {link.a, link.b}) {
    const Place* here = layout_->find(from);
    const Place* there = layout_->find(link.other(from));
    if (!is_stop(here)) continue;
    if (there == nullptr || there->kind == Kind::lift) {
      const Exit exit{&link, from, link.other(from), true, 0};
      area_exits_[area_of_end(*here)].push_back(exit);
      if (here->kind == Kind::waypoint) waypoint_exits_[from].push_back(exit);
    } else if (is_stop(there)) {
      const double geometric = world::geometric_cost(link, world::middle_of(*here), world::middle_of(*there));
      if (is_lane(*here, *there)) {
        waypoint_exits_[from].push_back({&link, from, there->id, false, link.cost.value_or(geometric)});
        if (from == link.a) lanes_.push_back(&link);
      } else if (area_of_end(*here) != area_of_end(*there)) {
        area_exits_[area_of_end(*here)].push_back(
            {&link, from, area_of_end(*there), false, std::max(link.cost.value_or(0) - geometric, 0.0)});
      }
    }
  }
}

Id FloorGraph::area_of(const Place* room) const {
  const auto found = room != nullptr ? areas_.find(room->id) : areas_.end();
  return found != areas_.end() ? found->second : kOpenFloor;
}

std::vector<Id> FloorGraph::areas_at(Point point) const {
  const Id own = area_of(layout_->room_at(point));
  std::vector<Id> areas{own};
  if (own != kOpenFloor || !has_doors()) return areas;

  const std::vector<const Place*> rooms = layout_->rooms_smallest_first();
  for (const Place* room : rooms) {
    if (distance(room->footprint, point) <= kDoorwayDepth) areas.push_back(area_of(room));
  }
  // No link speaks of the open floor, so it borders on every room.
  if (areas.size() == 1 && !open_floor_has_doors_) {
    for (const Place* room : rooms) areas.push_back(area_of(room));
  }
  std::ranges::sort(areas);
  areas.erase(std::unique(areas.begin(), areas.end()), areas.end());
  return areas;
}

Id FloorGraph::area_nearest(Point point) const {
  const Place* nearest = layout_->room_at(point);
  if (!has_doors() || open_floor_has_doors_ || area_of(nearest) != kOpenFloor) return area_of(nearest);
  double least = kDoorwayDepth;
  for (const Place* room : layout_->rooms_smallest_first()) {
    const double away = distance(room->footprint, point);
    if (away < least) nearest = room;
    least = std::min(least, away);
  }
  return area_of(nearest);
}

bool FloorGraph::keeps_to_lanes(const Traveller& traveller, bool has_grid) const {
  return (traveller.lane_graph || !has_grid) && std::ranges::any_of(lanes_, [&](const world::Link* lane) {
           return traveller.is_on_its_lanes(*lane);
         });
}

const Place& FloorGraph::place_for(Id area) const {
  const Place* place = area != kOpenFloor ? layout_->find(area) : layout_->rest_of_floor();
  return place != nullptr ? *place : layout_->floor();
}

std::span<const FloorGraph::Exit> FloorGraph::exits_in(const Exits& exits, Id of) {
  const auto found = exits.find(of);
  return found != exits.end() ? std::span<const Exit>(found->second) : std::span<const Exit>();
}

}  // namespace errand::plan
