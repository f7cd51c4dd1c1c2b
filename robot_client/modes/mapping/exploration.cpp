#include "robot_client/modes/mapping/exploration.h"

#include <algorithm>

namespace errand::mapping {
namespace {

constexpr double kLongestLeg = 2;
constexpr double kShortestLeg = 0.4;
// Odometry cannot tell a slipping half turn to the left from one to the right.
constexpr double kWidestTurn = 2.4;
constexpr int kHeadingsToEachSide = 40;
constexpr double kSideMargin = 0.12;
constexpr double kStoppingMargin = 0.3;
constexpr double kLookAhead = 4;

// Everywhere that an echo may have come from, in the robot's frame.
std::vector<Point> possible_obstacles(const Scan& scan) {
  std::vector<Point> obstacles;
  for (size_t beam = 0; beam < scan.ranges.size(); ++beam) {
    if (!scan.has_echo(beam)) continue;
    // Where cones overlap, an obstacle to one side of this cone is nearer the axis of another.
    const double aside = std::min(scan.cone, std::abs(scan.angle_step)) / 2;
    for (const double offset : {-aside, aside}) {
      obstacles.push_back(scan.mount.to_parent(polar(scan.ranges[beam], scan.angle(beam) + offset)));
    }
  }
  return obstacles;
}

bool in_view(const Scan& scan, double heading) {
  const double half_span = scan.angle_step * static_cast<double>(scan.ranges.size()) / 2;
  const double off_middle = std::abs(wrap_angle(heading - scan.mount.yaw - scan.first_angle - half_span));
  return std::abs(half_span) > 3 || off_middle < std::abs(half_span) - 0.3;
}

double free_run(std::span<const Point> obstacles, Point direction, double radius) {
  double run = kLookAhead;
  for (const Point obstacle : obstacles) {
    const double ahead = dot(obstacle, direction);
    if (ahead > 0 && std::abs(cross(direction, obstacle)) < radius + kSideMargin) run = std::min(run, ahead);
  }
  return run - radius - kStoppingMargin;
}

double familiarity(std::span<const Point> visited, Point spot) {
  double total = 0;
  for (const Point earlier : visited) total += std::exp(-dot(earlier - spot, earlier - spot) / 2);
  return total;
}

}  // namespace

Move next_leg(const Scan& scan, std::span<const Point> visited, double robot_radius) {
  const std::vector<Point> obstacles = possible_obstacles(scan);
  Move best{kWidestTurn / 2, 0, 0};
  double best_appeal = -HUGE_VAL;
  for (int i = -kHeadingsToEachSide; i <= kHeadingsToEachSide; ++i) {
    const double turn = kWidestTurn * i / kHeadingsToEachSide;
    const double run = std::min(free_run(obstacles, polar(1, turn), robot_radius), scan.max_range / 2);
    if (run < kShortestLeg || !in_view(scan, turn)) continue;
    const double appeal = 0.3 * run - familiarity(visited, scan.odometry.to_parent(polar(run, turn)));
    if (appeal <= best_appeal) continue;
    best_appeal = appeal;
    best = {turn, std::min(run, kLongestLeg), 0};
  }
  return best;
}

}  // namespace errand::mapping
