#include "lib/plan/floor_map.h"

#include "lib/base/cancel.h"
#include "lib/plan/doorway.h"
#include "lib/plan/restrictions.h"
#include "lib/plan/stands.h"

namespace errand::plan {
namespace {

constexpr size_t kMemoEntryBytes = 128;
constexpr size_t kRememberedBytesAtLeast = 32768;
// How far from a link's location the robot may cross instead, beyond its radius.
constexpr double kCrossingRange = 0.75;
// Metres further from it that a crossing with room to spare may be than a tight one.
constexpr double kCrossingClearanceWeight = 0.5;
// Metres to each side of a door in which a robot that fits must get from one room to the other.
constexpr double kDoorApproach = 1.5;
// A doorway belongs to one of its rooms only, and the other's legs need to swing through it.
constexpr double kDoorSwing = 0.5;
// How far round its room a leg looks for a way over open floor.
constexpr double kDetourRound = 5;

// Which cells a leg in an area may use: the area's, the open floor's, and those around its ends.
class LegBounds {
 public:
  LegBounds(FloorMap& map, const FloorGraph& graph, Id area, std::array<FloorMap::End, 2> ends)
      : rooms_(map.rooms()), frame_(map.planner().frame()), graph_(graph), area_(area) {
    const Shape& footprint = graph.place_for(area).footprint;
    const bool bounded = area != FloorGraph::kOpenFloor && !footprint.empty();
    for (size_t i = 0; i < ends.size(); ++i) {
      double slack = 2 * frame_.resolution;
      if (ends[i].kind != FloorMap::End::stand) slack += map.planner().radius() + kDoorSwing;
      if (ends[i].kind == FloorMap::End::door && bounded) slack += distance(footprint, ends[i].point);
      around_ends_[i] = grid::cells_under(frame_, Box{ends[i].point, ends[i].point}.grown(slack));
    }
    window_ =
        bounded ? grid::cells_under(frame_, bounds(footprint)).joined(around_ends_[0]).joined(around_ends_[1])
                : grid::whole(frame_);
    window_ = window_.grown(static_cast<int>(kDetourRound / frame_.resolution)).within(grid::whole(frame_));
  }

  bool contain(const Polyline& line) const {
    for (size_t i = 1; i < line.size(); ++i) {
      const Point from = frame_.to_grid(line[i - 1]);
      const Point along = frame_.to_grid(line[i]) - from;
      const int steps = static_cast<int>(norm(along)) + 1;
      for (int k = 0; k < steps; ++k) {
        const grid::Cell cell = grid::cell_of(from + along * (static_cast<double>(k) / steps));
        if (!frame_.contains(cell) || around_ends_[0].contains(cell) || around_ends_[1].contains(cell))
          continue;
        if (!allow(rooms_.at(cell))) return false;
      }
    }
    return true;
  }

  grid::Fence fence() const {
    grid::Fence fence(window_);
    rooms_.for_each_run(fence.window, [&](int y, int x0, int x1, const world::Place* room) {
      poll_cancel();
      if (allow(room)) fence.allow(y, x0, x1);
    });
    for (const grid::Rect& rect : around_ends_) {
      for (int y = rect.y0; y < rect.y1; ++y) fence.allow(y, rect.x0, rect.x1);
    }
    return fence;
  }

 private:
  bool allow(const world::Place* room) const {
    return room == nullptr || room->id == area_ || graph_.area_of(room) == area_;
  }

  const RoomRaster& rooms_;
  const grid::Frame& frame_;
  const FloorGraph& graph_;
  Id area_;
  std::array<grid::Rect, 2> around_ends_;
  grid::Rect window_;
};

}  // namespace

FloorMap::FloorMap(std::shared_ptr<const world::FloorLayout> layout, std::shared_ptr<const Ground> ground,
                   Traveller traveller)
    : layout_(std::move(layout)),
      ground_(std::move(ground)),
      traveller_(std::move(traveller)),
      planner_(ground_->frame, open_cells(*ground_, *layout_, traveller_), traveller_.radius) {}

void FloorMap::update(std::shared_ptr<const world::FloorLayout> layout,
                      std::shared_ptr<const Ground> ground) {
  if (layout == layout_ && ground == ground_) return;
  adopt(std::move(layout));
  ground_ = std::move(ground);
  recompile();
}

void FloorMap::avoid(const world::Avoided& avoided) {
  if (is_compiled_ && avoided == traveller_.avoided) return;
  traveller_.avoided = avoided;
  recompile();
}

void FloorMap::recompile() {
  is_compiled_ = false;
  crossings_.clear();
  doors_passed_.clear();
  stands_.clear();
  legs_.clear();
  remembered_bytes_ = 0;
  planner_.update(open_cells(*ground_, *layout_, traveller_));
  is_compiled_ = true;
}

void FloorMap::adopt(std::shared_ptr<const world::FloorLayout> layout) {
  if (layout != layout_) rooms_.reset();
  layout_ = std::move(layout);
}

const RoomRaster& FloorMap::rooms() {
  if (!rooms_) rooms_.emplace(ground_->frame, *layout_);
  return *rooms_;
}

std::optional<Point> FloorMap::crossing(const world::Link& link) {
  if (const auto known = crossings_.find(link.id); known != crossings_.end()) return known->second;
  const std::optional<Point> found = find_crossing(link);
  return crossings_[link.id] = found;
}

std::optional<Point> FloorMap::find_crossing(const world::Link& link) {
  const double range = kCrossingRange + traveller_.radius + ground_->frame.resolution;
  const auto fitting_near = [&](std::optional<Point> point) -> std::optional<Point> {
    const auto cell =
        point ? planner_.passable_near(*point, range, kCrossingClearanceWeight, ground_->open) : std::nullopt;
    return cell ? std::optional(ground_->frame.centre(*cell)) : std::nullopt;
  };
  const std::optional<Point> stated = world::stated_crossing(link);
  if (stated && ground_->is_open(*stated)) return fitting_near(stated);

  const std::optional<Doorway> doorway = find_doorway(link, *layout_, *ground_);
  if (doorway && !doorway->span.empty()) return fitting_near(inner_point(doorway->span));

  // A landing without a usable location is at its waypoint, in the lift, or in the middle of its room.
  const world::Place* a = layout_->find_linked(link.a);
  const world::Place* b = layout_->find_linked(link.b);
  if (a == nullptr || b == nullptr) return std::nullopt;
  if (layout_->find(a->id) == nullptr || a->kind == world::Kind::lift) std::swap(a, b);
  if (a->kind == world::Kind::waypoint) return fitting_near(world::middle_of(*a));
  if (b->kind == world::Kind::waypoint) return fitting_near(world::middle_of(*b));
  if (layout_->find(b->id) != nullptr && b->kind != world::Kind::lift) return std::nullopt;
  const std::optional<Point> cabin = stated || b->kind != world::Kind::lift ? stated : world::middle_of(*b);
  const std::vector<Point> found =
      stands(*a, cabin && !a->footprint.empty() ? nearest_point(a->footprint, *cabin) : cabin, range);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

bool FloorMap::lets_through(const world::Link& door) {
  if (const auto known = doors_passed_.find(door.id); known != doors_passed_.end()) return known->second;
  const std::optional<Point> stated = world::stated_crossing(door);
  if (stated && !door.width && chord_between_walls(*stated, *ground_, 2 * traveller_.radius))
    return doors_passed_[door.id] = false;
  // Where the bare grid shows no opening either, the link is taken at its word.
  const std::optional<Doorway> doorway = find_doorway(door, *layout_, *ground_);
  const std::optional<Point> start = crossing(door);
  const bool passes = !doorway || !joins_its_rooms(door, doorway->middle, ground_->open) ||
                      (start && joins_its_rooms(door, *start, planner_.passable()));
  return doors_passed_[door.id] = passes;
}

// A flood fill around the door.
bool FloorMap::joins_its_rooms(const world::Link& door, Point start, const grid::BitGrid& cells) {
  const grid::Frame& frame = ground_->frame;
  const std::optional<grid::Cell> first = frame.cell_at(start);
  if (!first || !cells.open(*first)) return false;
  grid::Fence seen(grid::cells_under(frame, Box{start, start}.grown(kDoorApproach + traveller_.radius)));
  bool reached_a = false;
  bool reached_b = false;
  for (std::vector<grid::Cell> frontier{*first}; !frontier.empty() && !(reached_a && reached_b);) {
    poll_cancel();
    const grid::Cell cell = frontier.back();
    frontier.pop_back();
    const world::Place* room = rooms().at(cell) != nullptr ? rooms().at(cell) : layout_->rest_of_floor();
    reached_a |= room != nullptr && room->id == door.a;
    reached_b |= room != nullptr && room->id == door.b;
    for (const grid::Cell step : grid::kStraightSteps) {
      const grid::Cell next = cell + step;
      if (!seen.window.contains(next) || !cells.open(next) || seen.allows(next)) continue;
      seen.allow(next.y, next.x, next.x + 1);
      frontier.push_back(next);
    }
  }
  return reached_a && reached_b;
}

std::vector<Point> FloorMap::stands(const world::Place& place, std::optional<Point> location, double arm) {
  const Point at = location.value_or(Point{HUGE_VAL, HUGE_VAL});
  const std::pair key{place.id, std::array{at.x, at.y, arm}};
  if (const auto known = stands_.find(key); known != stands_.end()) return known->second;
  const std::vector<Point> found = find_stands(*this, place, location, arm);
  make_room_in_memory();
  remembered_bytes_ += kMemoEntryBytes + found.size() * sizeof(Point);
  return stands_[key] = found;
}

std::optional<grid::Cell> FloorMap::cell_for_pose(Point point) {
  const std::optional<grid::Cell> cell = ground_->frame.cell_at(point);
  if (!cell) return std::nullopt;
  // A door may have been closed, or furniture entered, just where the robot stands.
  return planner_.passable_near_pose(point, planner_.open().open(*cell) ? planner_.open() : ground_->open);
}

std::shared_ptr<const grid::Path> FloorMap::leg(const FloorGraph& graph, Id area, End from, End to) {
  // A robot's pose is never the same twice.
  const bool worth_keeping = from.kind == End::door;
  const std::pair key{area * 3 + to.kind, std::array{from.point.x, from.point.y, to.point.x, to.point.y}};
  if (const auto known = legs_.find(key); worth_keeping && known != legs_.end()) return known->second;

  std::optional<grid::Path> planned = plan_leg(graph, area, from, to);
  auto path = planned ? std::make_shared<const grid::Path>(std::move(*planned)) : nullptr;
  if (worth_keeping) {
    make_room_in_memory();
    remembered_bytes_ += 2 * kMemoEntryBytes + (path ? path->points.size() * sizeof(Point) : 0);
    legs_[key] = path;
  }
  return path;
}

std::optional<grid::Path> FloorMap::plan_leg(const FloorGraph& graph, Id area, End from, End to) {
  const std::optional<grid::Cell> first = cell_for_pose(from.point);
  const std::optional<grid::Cell> last = planner_.passable_near_pose(to.point, planner_.open());
  if (!first || !last) return std::nullopt;
  std::optional<grid::Path> path = planner_.plan_safe(from.point, *first, *last, to.point);
  if (!path || area == kAnywhere || !graph.has_doors()) return path;

  const LegBounds limits(*this, graph, area, {from, to});
  if (limits.contain(path->points)) return path;
  const grid::Fence fence = limits.fence();
  return planner_.plan_safe(from.point, *first, *last, to.point, &fence);
}

void FloorMap::make_room_in_memory() {
  if (remembered_bytes_ <= std::max(ground_->frame.size(), kRememberedBytesAtLeast)) return;
  stands_.clear();
  legs_.clear();
  remembered_bytes_ = 0;
}

size_t FloorMap::bytes() const {
  return planner_.bytes() + (rooms_ ? rooms_->bytes() : 0) + crossings_.size() * kMemoEntryBytes +
         remembered_bytes_;
}

}  // namespace errand::plan
