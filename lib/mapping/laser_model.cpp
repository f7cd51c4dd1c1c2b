#include "lib/mapping/laser_model.h"

#include <algorithm>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

// Beams graze walls and slip past chair legs, so one echo outweighs three beams that passed.
constexpr double kEchoCertainty = 0.7;
constexpr double kPassCertainty = 0.33;
// The wedge between two beams is taken for empty only up to this width, in metres.
constexpr double kWidestWedge = 0.3;

}  // namespace

bool LaserModel::claim(size_t cell) {
  if (claimed_[cell]) return false;
  claimed_[cell] = true;
  claims_.push_back(static_cast<uint32_t>(cell));
  return true;
}

void LaserModel::clear_ray(Point from, double angle, double range) {
  static const float kWeight = Evidence::weight_of(kPassCertainty);
  poll_cancel();
  const grid::Frame& frame = evidence_.frame();
  const Point direction = polar(1, angle);
  const double stride = 1 / std::max(std::abs(direction.x), std::abs(direction.y));
  // Stops a cell short, so that noise in the range does not eat into the wall.
  const int steps = static_cast<int>((range / frame.resolution - 1) / stride);
  for (int step = 0; step <= steps; ++step) {
    const Point at = from + direction * (step * stride);
    const grid::Cell cell{static_cast<int>(at.x), static_cast<int>(at.y)};
    if (frame.contains(cell) && claim(frame.index(cell))) evidence_[frame.index(cell)].empty += kWeight;
  }
}

void LaserModel::add(const Scan& scan, const Pose& sensor) {
  static const float kWeight = Evidence::weight_of(kEchoCertainty);
  const grid::Frame& frame = evidence_.frame();
  claimed_.resize(frame.size());
  for (size_t beam = 0; beam < scan.ranges.size(); ++beam) {
    if (!scan.has_echo(beam)) continue;
    const auto cell = frame.cell_at(sensor.to_parent(polar(scan.ranges[beam], scan.angle(beam))));
    if (cell && claim(frame.index(*cell))) evidence_[frame.index(*cell)].occupied += kWeight;
  }
  const Point from = frame.to_grid(sensor.position());
  const double spread = std::abs(scan.angle_step);
  for (size_t beam = 0; beam < scan.ranges.size(); ++beam) {
    if (!scan.has_echo(beam)) continue;
    const double angle = sensor.yaw + scan.angle(beam);
    clear_ray(from, angle, scan.ranges[beam]);
    if (beam + 1 == scan.ranges.size() || !scan.has_echo(beam + 1)) continue;
    // Far off, beams are more than a cell apart, and would leave open floor striped with unknown cells.
    const double range =
        std::min<double>(std::min(scan.ranges[beam], scan.ranges[beam + 1]), kWidestWedge / spread);
    const int rays = static_cast<int>(std::ceil(1.5 * range * spread / frame.resolution));
    for (int ray = 1; ray < rays; ++ray) clear_ray(from, angle + scan.angle_step * ray / rays, range);
  }
  for (const uint32_t cell : claims_) claimed_[cell] = false;
  claims_.clear();
}

}  // namespace errand::mapping
