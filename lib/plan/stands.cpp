#include "lib/plan/stands.h"

#include "lib/base/cancel.h"

namespace errand::plan {
namespace {

using grid::Cell;
using world::Kind;
using world::Place;

constexpr size_t kMostStands = 24;
// Maps often show furniture a little larger than its footprint.
constexpr double kFurnitureBlur = 0.15;
// Metres further away that a stand with room to spare may be than a tight one.
constexpr double kClearanceWeightAtFurniture = 1;
constexpr double kClearanceWeightInRoom = 3;

// An arm may reach into something solid, such as a mapped shelf, but not out of its far side.
bool arm_gets_to(Point from, Point to, double ignored_at_end, const Ground& ground) {
  const double whole_way = distance(from, to);
  bool in_solid = false;
  for (int i = 1; i * ground.frame.resolution / 2 < whole_way - ignored_at_end; ++i) {
    const bool open = ground.is_open(from + (to - from) * (i * ground.frame.resolution / 2 / whole_way));
    if (open && in_solid) return false;
    in_solid = !open;
  }
  return !in_solid || ignored_at_end > 0 || !ground.is_open(to);
}

struct Stand {
  // 0 is best. The arm falling short of the very spot adds 1, and standing in another room 2.
  int tier = 0;
  double score = 0;
  Point point;

  bool operator<(const Stand& other) const {
    return std::pair(tier, score) < std::pair(other.tier, other.score);
  }
};

// `body` is what the robot must get near, and `focus` the part of it that it is after.
std::vector<Point> stands_beside(FloorMap& map, const Shape& body, const Shape& focus, const Place* room,
                                 double arm) {
  grid::PathPlanner& planner = map.planner();
  const grid::Frame& frame = planner.frame();
  const grid::CostField& field = planner.field();
  const RoomRaster& rooms = map.rooms();
  arm = std::max(arm, 1.01 * frame.resolution);
  const Point middle = inner_point(focus);

  std::map<std::pair<uint32_t, int>, Stand> best;  // by component and side
  rooms.for_each_run(
      grid::cells_under(frame, bounds(body).grown(arm)), [&](int y, int x0, int x1, const Place* here) {
        const int room_tier = here != room && here != nullptr ? 2 : 0;
        for (int x = field.passable().open_from(x0, y); x < x1; x = field.passable().open_from(x, y)) {
          poll_cancel();
          const uint32_t component = planner.component_of({x, y});
          for (const int end = std::min(x1, field.passable().closed_from(x, y)); x < end; ++x) {
            const Point point = frame.centre({x, y});
            const Point touched = nearest_point(body, point);
            const double away = distance(point, touched);
            if (away > arm || (body.filled && away <= planner.radius())) continue;
            const double to_focus = &focus == &body ? away : distance(focus, point);
            const Stand stand{room_tier + (to_focus > arm ? 1 : 0),
                              to_focus + kClearanceWeightAtFurniture * field.tightness({x, y}), point};
            const Point offset = point - middle;
            const int side = (offset.x > offset.y ? 1 : 0) + (offset.x > -offset.y ? 2 : 0);
            const auto rival = best.find({component, side});
            if (rival != best.end() && !(stand < rival->second)) continue;
            if (arm_gets_to(point, touched, body.filled ? kFurnitureBlur : 0, map.ground()))
              best[{component, side}] = stand;
          }
        }
      });

  std::vector<std::pair<Stand, uint32_t>> ranked;
  ranked.reserve(best.size());
  for (const auto& [key, stand] : best) ranked.emplace_back(stand, key.first);
  std::ranges::stable_sort(ranked, [](const auto& a, const auto& b) { return a.first < b.first; });
  std::map<uint32_t, Stand> leaders;
  std::vector<Point> points;
  for (const auto& [stand, component] : ranked) {
    constexpr double kNearlyAsGood = 0.25;
    const Stand& leader = leaders.try_emplace(component, stand).first->second;
    const bool competes = stand.tier == leader.tier && stand.score <= leader.score + kNearlyAsGood;
    if (competes && points.size() < kMostStands) points.push_back(stand.point);
  }
  return points;
}

std::vector<Point> stands_within(FloorMap& map, const Place& place) {
  grid::PathPlanner& planner = map.planner();
  const grid::Frame& frame = planner.frame();
  const grid::CostField& field = planner.field();
  const bool outlined = place.footprint.filled && place.kind != Kind::floor;
  const Point middle = frame.to_grid(outlined ? inner_point(place.footprint)
                                              : frame.centre({frame.width / 2, frame.height / 2}));

  struct Pocket {
    size_t cells = 0;
    double score = HUGE_VAL;
    Cell best;
  };
  std::map<uint32_t, Pocket> pockets;
  const auto visit = [&](int y, int x0, int x1) {
    poll_cancel();
    for (int x = field.passable().open_from(x0, y); x < x1; x = field.passable().open_from(x, y)) {
      Pocket& pocket = pockets[planner.component_of({x, y})];
      for (const int end = std::min(x1, field.passable().closed_from(x, y)); x < end; ++x, ++pocket.cells) {
        const double score = distance(grid::middle_of({x, y}), middle) * frame.resolution +
                             kClearanceWeightInRoom * field.tightness({x, y});
        if (score < pocket.score) pocket = {pocket.cells, score, {x, y}};
      }
    }
  };
  if (outlined) {
    grid::cells_inside(frame, place.footprint, visit);
  } else {
    map.rooms().for_each_run(grid::whole(frame), [&](int y, int x0, int x1, const Place* room) {
      if (room == nullptr || place.kind == Kind::floor) visit(y, x0, x1);
    });
  }

  std::vector<Pocket> ranked;
  ranked.reserve(pockets.size());
  for (const auto& [component, pocket] : pockets) ranked.push_back(pocket);
  std::ranges::stable_sort(ranked, std::greater(), &Pocket::cells);
  std::vector<Point> points;
  for (size_t i = 0; i < std::min(ranked.size(), kMostStands); ++i)
    points.push_back(frame.centre(ranked[i].best));
  return points;
}

std::vector<Point> stand_on(FloorMap& map, Point point) {
  const std::optional<Cell> cell = map.planner().passable_near_pose(point, map.planner().open());
  if (!cell) return {};
  const bool fits = map.planner().clearance({&point, 1}) >= map.planner().radius();
  return {fits ? point : map.planner().frame().centre(*cell)};
}

}  // namespace

std::vector<Point> find_stands(FloorMap& map, const Place& place, std::optional<Point> location, double arm) {
  if (location && arm == 0) return stand_on(map, *location);

  const Shape* body = nullptr;
  const Shape* focus = nullptr;
  const Place* holder = &place;
  for (; holder->kind == Kind::furniture; holder = map.layout().parent_of(*holder)) {
    if (holder->footprint.empty()) continue;
    if (body == nullptr || holder->footprint.filled) body = &holder->footprint;
    if (focus == nullptr) focus = body;
  }
  Shape spot;
  if (location) {
    spot.parts = {{*location}};
    focus = &spot;
    if (body == nullptr) body = &spot;
  }
  if (body != nullptr) {
    const Place* room = body == &spot ? map.layout().room_at(*location) : map.layout().room_of(place);
    return stands_beside(map, *body, *focus, room, arm);
  }
  if (holder->kind != Kind::waypoint || holder->footprint.empty()) {
    const Place* room = holder->kind == Kind::waypoint ? map.layout().room_of(*holder) : holder;
    return room != nullptr ? stands_within(map, *room) : std::vector<Point>{};
  }
  const std::vector<Point> on_it = stand_on(map, inner_point(holder->footprint));
  return on_it.empty()
             ? stands_beside(map, holder->footprint, holder->footprint, map.layout().room_of(*holder), arm)
             : on_it;
}

}  // namespace errand::plan
