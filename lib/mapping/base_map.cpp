#include "lib/mapping/base_map.h"

#include <algorithm>
#include <optional>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

// Lengths are in metres.
constexpr double kViewSpacing = 2;        // so that every small room gets one
constexpr double kMostViews = 4000;       // on a larger floor they stand further apart
constexpr int kSpotsAcross = 8;           // tried along each side of a view's square
constexpr double kLeastClearance = 0.25;  // less is a gap in the map, where no robot has been
constexpr int kViewBeams = 360;
constexpr double kViewRange = 20;
// Two builds are the same map if their poses differ, RMS, by less than this plus this share of their spread.
constexpr double kSameMapWithin = 0.15;
constexpr double kSameMapShare = 0.02;

struct RayEnd {
  double range;
  bool on_wall;
};

RayEnd cast_ray(const grid::OccupancyGrid& map, Point from, double angle, double reach) {
  const Point start = map.frame.to_grid(from);
  const Point direction = polar(1, angle - map.frame.origin.yaw);
  const double cells = reach / map.frame.resolution;
  for (int half_cells = 0; half_cells < 2 * cells; ++half_cells) {
    const Point at = start + direction * (half_cells / 2.0);
    const grid::Cell cell{static_cast<int>(std::floor(at.x)), static_cast<int>(std::floor(at.y))};
    if (map.open(cell)) continue;
    // The wall is somewhere in its cell, not at the near edge.
    return {(half_cells + 1) / 2.0 * map.frame.resolution,
            map.frame.contains(cell) && map.at(cell) != grid::kUnknown};
  }
  return {reach, false};
}

// The spot with most room around it, in a square that is given in cells.
std::optional<Point> roomiest_spot(const grid::OccupancyGrid& map, Point corner, double side) {
  std::optional<Point> best;
  double most = std::max(kLeastClearance, map.frame.resolution);
  for (int i = 0; i < kSpotsAcross * kSpotsAcross; ++i) {
    const std::div_t place = std::div(i, kSpotsAcross);
    const Point spot =
        map.frame.to_floor(corner + Point{place.rem + 0.5, place.quot + 0.5} * (side / kSpotsAcross));
    double clearance = kViewSpacing;
    for (int ray = 0; ray < 8 && clearance > most; ++ray) {
      clearance = std::min(clearance, cast_ray(map, spot, ray * std::numbers::pi / 4, clearance).range);
    }
    if (clearance <= most) continue;
    most = clearance;
    best = spot;
  }
  return best;
}

Scan view_from(const grid::OccupancyGrid& map, Point spot) {
  Scan scan{{}, {}, -std::numbers::pi, 2 * std::numbers::pi / kViewBeams, kViewRange, 0, {}};
  for (size_t beam = 0; beam < kViewBeams; ++beam) {
    const RayEnd end = cast_ray(map, spot, scan.angle(beam), kViewRange);
    scan.ranges.push_back(end.on_wall ? static_cast<float>(end.range) : 0);
  }
  return scan;
}

// The least-squares rigid fit of Lu and Milios (1997). None if the two are not the same shape.
std::optional<Pose> rigid_fit(const Polyline& from, const Polyline& to) {
  const auto count = static_cast<double>(from.size());
  Point from_mean;
  Point to_mean;
  for (size_t i = 0; i < from.size(); ++i) {
    from_mean = from_mean + from[i] * (1 / count);
    to_mean = to_mean + to[i] * (1 / count);
  }
  Point turn;
  double squares = 0;
  for (size_t i = 0; i < from.size(); ++i) {
    const Point a = from[i] - from_mean;
    const Point b = to[i] - to_mean;
    turn = turn + Point{dot(a, b), cross(a, b)};
    squares += dot(a, a) + dot(b, b);
  }
  const double spread = std::sqrt(squares / count / 2);
  const double miss = std::sqrt(std::max(0.0, squares - 2 * norm(turn)) / count);
  // Scans from one spot say nothing of the turn.
  if (!(spread > kViewSpacing && miss < kSameMapWithin + kSameMapShare * spread)) return std::nullopt;
  const double yaw = std::atan2(turn.y, turn.x);
  const Point shift = to_mean - Pose{0, 0, yaw}.to_parent(from_mean);
  return Pose{shift.x, shift.y, yaw};
}

}  // namespace

std::vector<Run> views_of(const grid::OccupancyGrid& map, size_t robot) {
  double open_cells = 0;
  for (int y = 0; y < map.frame.height; ++y) {
    poll_cancel();
    for (int x = 0; x < map.frame.width; ++x) open_cells += grid::is_open(map.at({x, y})) ? 1 : 0;
  }
  const int side = static_cast<int>(
      std::ceil(std::max(kViewSpacing / map.frame.resolution, std::sqrt(open_cells / kMostViews))));
  std::vector<Run> views;
  for (int y = 0; y < map.frame.height; y += side) {
    for (int x = 0; x < map.frame.width; x += side) {
      poll_cancel();
      const std::optional<Point> spot = roomiest_spot(map, {1.0 * x, 1.0 * y}, side);
      if (spot) views.push_back({robot, {spot->x, spot->y, 0}, {view_from(map, *spot)}, true});
    }
  }
  return views;
}

double keep_frame(Solution& solution, const RunPoses& before) {
  Polyline now;
  Polyline then;
  for (size_t run = 0; run < before.size(); ++run) {
    for (size_t i = 0; i < std::min(before[run].size(), solution.poses[run].size()); ++i) {
      now.push_back(solution.poses[run][i].position());
      then.push_back(before[run][i].position());
    }
  }
  const Pose frame = rigid_fit(now, then).value_or(Pose{});
  for (std::vector<Pose>& poses : solution.poses) {
    poll_cancel();
    for (Pose& pose : poses) pose = frame.to_parent(pose);
  }
  for (Contradiction& place : solution.contradictions) place.at = frame.to_parent(place.at);
  double farthest = 0;
  for (size_t i = 0; i < now.size(); ++i)
    farthest = std::max(farthest, distance(frame.to_parent(now[i]), then[i]));
  return farthest;
}

}  // namespace errand::mapping
