#include "test_world.h"

#include <algorithm>

namespace errand::mapping::fixtures {
namespace {

double ray(const Walls& walls, Point from, double angle) {
  const Point direction = polar(1, angle);
  double nearest = HUGE_VAL;
  for (const Polyline& wall : walls) {
    for (size_t i = 1; i < wall.size(); ++i) {
      const Point side = wall[i] - wall[i - 1];
      const double range = cross(wall[i - 1] - from, side) / cross(direction, side);
      const double share = cross(wall[i - 1] - from, direction) / cross(direction, side);
      if (range > 0 && share >= 0 && share <= 1) nearest = std::min(nearest, range);
    }
  }
  return nearest;
}

}  // namespace

Polyline outline(const Box& box) {
  return {box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}, box.low};
}

Walls block_with_pillars() {
  Walls walls{outline({{0, 0}, {20, 14}}), outline({{2, 2}, {18, 12}})};
  for (const Point at :
       Polyline{{4, 0}, {9.5, 1.6}, {13, 0}, {19.6, 5}, {18, 9}, {14, 13.6}, {7, 12}, {0, 8}, {1.6, 4}}) {
    walls.push_back(outline({at, at + Point{0.4, 0.4}}));
  }
  return walls;
}

Scan scan_at(const Walls& walls, const Pose& pose, const Sensor& sensor, std::mt19937& random) {
  Scan scan{
      pose, sensor.mount, -sensor.span / 2, sensor.span / (sensor.beams - 1), sensor.max_range, sensor.cone,
      {}};
  const Pose eye = pose.to_parent(sensor.mount);
  const int side_rays = sensor.cone > 0 ? 2 : 0;
  for (int beam = 0; beam < sensor.beams; ++beam) {
    double range = HUGE_VAL;
    for (int i = -side_rays; i <= side_rays; ++i) {
      range = std::min(range, ray(walls, eye.position(), eye.yaw + scan.angle(beam) + i * sensor.cone / 4));
    }
    range += sensor.noise * std::normal_distribution<>()(random);
    scan.ranges.push_back(static_cast<float>(std::min(range, sensor.max_range)));
  }
  return scan;
}

Journey drive(const Walls& walls, const Polyline& corners, const Calibration& slip, const Sensor& sensor,
              size_t robot, double stride) {
  std::mt19937 random(robot + 1);
  std::normal_distribution<> noise(0, 0.005 * std::sqrt(stride));
  Journey journey;
  std::vector<Pose>& truth = journey.truth;
  for (size_t i = 1; i < corners.size(); ++i) {
    const Point from = corners[i - 1];
    const double heading = bearing(from, corners[i]);
    if (i > 1) truth.push_back({from.x, from.y, truth.back().yaw});
    for (const double glance : {0.0, 0.5, 0.0, -0.5, 0.0})
      truth.push_back({from.x, from.y, heading + glance});
    for (int step = 1; step * stride < distance(from, corners[i]) - 1e-6; ++step) {
      const Point at = from + polar(step * stride, heading);
      truth.push_back({at.x, at.y, heading});
    }
  }
  journey.run = {robot, truth.front(), {}};
  Pose odometry{100, -50, 2};
  for (size_t i = 0; i < truth.size(); ++i) {
    if (i > 0) {
      const Move move = move_for(slip, truth[i - 1].to_local(truth[i]));
      odometry = odometry.to_parent(
          as_step({move.turn + noise(random), move.distance + noise(random), move.final_turn}));
    }
    journey.run.scans.push_back(scan_at(walls, truth[i], sensor, random));
    journey.run.scans.back().odometry = odometry;
  }
  return journey;
}

double worst_error(const std::vector<Pose>& poses, const std::vector<Pose>& truth) {
  double worst = poses.size() == truth.size() ? 0 : HUGE_VAL;
  for (size_t i = 0; i < std::min(poses.size(), truth.size()); ++i) {
    worst = std::max(worst, distance(poses[i].position(), truth[i].position()));
  }
  return worst;
}

}  // namespace errand::mapping::fixtures
