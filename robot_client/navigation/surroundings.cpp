#include "robot_client/navigation/surroundings.h"

#include <algorithm>
#include <array>

#include "robot_client/api/traffic.h"
#include "robot_client/navigation/route.h"

namespace errand::navigation {
namespace {

// A sensed point this near to something mapped, or to another robot's body, is that thing.
constexpr double kExplainedWithin = 0.08;
constexpr double kOtherRobotWithin = 0.2;
// The same for a door that will be opened for the robot.
constexpr double kDoorLeafWithin = 0.15;
constexpr double kObstacleSpacing = 0.04;
constexpr double kFarthestObstacle = 5;
constexpr size_t kMostObstacles = 2000;
// Metres of the way ahead whose tiles are held.
constexpr double kTilesAhead = 3;

bool is_open_in(const grid::Tile& tile, grid::Cell cell, double robot_height) {
  if (!tile.holds(cell)) return false;
  const auto run = std::ranges::upper_bound(tile.rows[cell.y - tile.rect.y0], cell.x - tile.rect.x0, {},
                                            &grid::Tile::Run::end);
  return !tile.palette[run->entry - 1].blocks(robot_height);
}

}  // namespace

const api::Floor& Surroundings::floor() {
  const api::Id floor_id = robot_.whereabouts().value().floor_id;
  if (floor_id == floor_.id && robot_.session().world_revision() == revision_) return floor_;
  if (floor_id != floor_.id) forget_obstacles();
  floor_ = api::read_floor(robot_.db(), robot_.profile(), floor_id);
  revision_ = robot_.session().world_revision();
  tiles_.clear();
  return floor_;
}

void Surroundings::hold_tiles(const Polyline& ahead) {
  std::map<api::Id, grid::Tile> needed;
  const Point end = ahead[index_after(ahead, 0, kTilesAhead)];
  for (const api::Id id : api::tiles_for(robot_.db(), robot_.profile(), floor(), robot_.position(), end)) {
    if (auto held = tiles_.extract(id)) {
      needed.insert(std::move(held));
    } else if (const std::vector<uint8_t> bytes = api::tile_data(robot_.db(), id); !bytes.empty()) {
      needed[id] = grid::decode_tile(bytes);
    }
  }
  tiles_ = std::move(needed);
}

// What lies beyond the tiles held counts as mapped: it is not on the way.
bool Surroundings::is_mapped(Point point, double within) const {
  if (std::ranges::any_of(floor_.furniture,
                          [&](const Shape& shape) { return distance(shape, point) < within; }))
    return true;
  if (tiles_.empty()) return false;
  const grid::Frame& frame = tiles_.begin()->second.grid;
  const grid::Rect around = grid::cells_under(frame, Box{point, point}.grown(within));
  for (int y = around.y0; y < around.y1; ++y) {
    for (int x = around.x0; x < around.x1; ++x) {
      const auto shows_open = [&](const auto& held) {
        return is_open_in(held.second, {x, y}, robot_.profile().height);
      };
      if (std::ranges::none_of(tiles_, shows_open)) return true;
    }
  }
  return around.empty();
}

// Where the sensors now see further, what stood there has walked off.
void Surroundings::forget_what_has_gone(const Polyline& sensed) {
  constexpr size_t kSectors = 90;
  constexpr double kSeenPast = 0.3;
  const Point here = robot_.position();
  const auto sector_of = [&](Point point) {
    return static_cast<size_t>((bearing(here, point) / (2 * std::numbers::pi) + 0.5) * kSectors) % kSectors;
  };
  std::array<double, kSectors> nearest{};
  for (const Point point : sensed) {
    double& range = nearest[sector_of(point)];
    range = range == 0 ? distance(here, point) : std::min(range, distance(here, point));
  }
  std::erase_if(obstacles_,
                [&](Point point) { return nearest[sector_of(point)] > distance(here, point) + kSeenPast; });
}

bool Surroundings::sense(const Polyline& ahead) {
  hold_tiles(ahead);
  if (!robot_.driver_offers("sense")) return false;
  Polyline sensed = robot_.require(protocol::request("sense")).points("obstacles");
  forget_what_has_gone(sensed);
  for (const api::OtherRobot& other : api::other_robots(robot_.caller(), floor_.id))
    std::erase_if(
        sensed, [&](Point point) { return distance(other.held, point) < other.radius + kOtherRobotWithin; });
  for (const api::Door& door : floor_.doors) {
    if (door.device || robot_.driver_offers("open_door"))
      std::erase_if(sensed, [&](Point point) { return distance(door.span, point) < kDoorLeafWithin; });
  }
  const size_t known = obstacles_.size();
  for (const Point point : sensed) {
    if (distance(point, robot_.position()) < kFarthestObstacle && !is_mapped(point, kExplainedWithin) &&
        std::ranges::none_of(obstacles_,
                             [&](Point other) { return distance(point, other) < kObstacleSpacing; }))
      obstacles_.push_back(point);
  }
  const bool learnt = obstacles_.size() > known;
  if (obstacles_.size() > kMostObstacles)
    obstacles_.erase(obstacles_.begin(), obstacles_.end() - kMostObstacles);
  return learnt;
}

std::optional<Point> Surroundings::avoid_tight_gap(const Polyline& ahead) {
  constexpr double kStep = 0.02;
  constexpr double kLookAhead = 0.25;
  const double radius = robot_.profile().radius;
  const Polyline steps = densified(ahead, kStep);
  const size_t end = index_after(steps, 0, radius + kLookAhead);
  const Shape next{{part_of(steps, 0, end)}};
  if (tiles_.empty() ||
      std::ranges::any_of(obstacles_, [&](Point hit) { return distance(next, hit) < radius + kLookAhead; }))
    return std::nullopt;
  const double cell = tiles_.begin()->second.grid.resolution;
  for (size_t i = 0; i < end; ++i) {
    const Pose at{steps[i].x, steps[i].y, bearing(steps[i], steps[i + 1])};
    if (!is_mapped(at.to_parent(Point{0, radius}), cell) || !is_mapped(at.to_parent(Point{0, -radius}), cell))
      continue;
    // A single point would not do: a plan may start from the free spot beyond it.
    const Polyline gap = part_of(steps, i, index_after(steps, i, 2 * radius + kLookAhead));
    tight_gaps_.insert(tight_gaps_.end(), gap.begin(), gap.end());
    return steps[i];
  }
  return std::nullopt;
}

Polyline Surroundings::obstacles() const {
  Polyline all = obstacles_;
  all.insert(all.end(), tight_gaps_.end() - std::min<ptrdiff_t>(std::ssize(tight_gaps_), kMostObstacles),
             tight_gaps_.end());
  return all;
}

bool Surroundings::forget_far_obstacles() {
  constexpr double kNear = 1.5;
  return std::erase_if(obstacles_, [&](Point point) { return distance(point, robot_.position()) > kNear; }) >
         0;
}

void Surroundings::forget_obstacles() {
  obstacles_.clear();
  tight_gaps_.clear();
}

}  // namespace errand::navigation
