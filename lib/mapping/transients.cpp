#include "lib/mapping/transients.h"

#include <algorithm>
#include <optional>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

// Lengths are in metres.
constexpr double kSeenThroughBy = 0.3;  // beyond the errors of range and pose
constexpr double kSeenWithin = 0.15;    // those errors
constexpr double kClusterGap = 0.2;     // echoes further apart are on different things
constexpr double kWidestTransient = 1;  // two people side by side, or a trolley
// Witnesses are 1, 2, 4 ... scans away, so that some fall outside a passing at any rate of scanning.
constexpr size_t kFarthestWitness = 64;

// The three beams around a point. Those to either side count too, or the point may lie on a wall that
// the middle one grazes.
struct Sighting {
  const Scan& scan;
  size_t beam;
  double range;

  bool passes() const {
    const auto beyond = [&](size_t i) {
      return scan.has_echo(i) && scan.ranges[i] >= range + kSeenThroughBy;
    };
    return beyond(beam - 1) && beyond(beam) && beyond(beam + 1);
  }
  bool hits() const {
    const auto at = [&](size_t i) { return std::abs(scan.ranges[i] - range) < kSeenWithin; };
    return at(beam - 1) || at(beam) || at(beam + 1);
  }
};

std::optional<Sighting> sighting(const Scan& scan, Point point) {
  const Point local = scan.mount.to_local(point);
  const double middle = static_cast<double>(scan.ranges.size() - 1) / 2;
  const double off_middle =
      wrap_angle(std::atan2(local.y, local.x) - scan.first_angle - middle * scan.angle_step);
  const double beam = std::round(middle + off_middle / scan.angle_step);
  if (beam < 1 || beam > 2 * middle - 1) return std::nullopt;
  return Sighting{scan, static_cast<size_t>(beam), norm(local)};
}

bool is_transient(std::span<const View> drive, size_t index, Point on_floor, double width) {
  int balance = 0;
  for (size_t offset = 1; offset <= kFarthestWitness; offset *= 2) {
    for (const size_t other : {index - offset, index + offset}) {
      if (other >= drive.size() || drive[other].scan->is_sonar()) continue;
      const auto seen = sighting(*drive[other].scan, drive[other].pose.to_local(on_floor));
      if (!seen) continue;
      // A table's leg can stand between two beams, so those must be closer together than the thing is wide.
      const bool fine_enough = seen->range * std::abs(seen->scan.angle_step) < width;
      balance += seen->hits() ? -1 : static_cast<int>(fine_enough && seen->passes());
    }
  }
  return balance > 0;
}

}  // namespace

bool sees_through(const Scan& scan, Point point) {
  const auto seen = sighting(scan, point);
  return seen && seen->passes();
}

Scan without_transients(std::span<const View> drive, size_t index) {
  poll_cancel();
  Scan scan = *drive[index].scan;
  if (scan.is_sonar()) return scan;
  std::vector<Point> echoes(scan.ranges.size());
  for (size_t beam = 0; beam < echoes.size(); ++beam)
    echoes[beam] = polar(scan.ranges[beam], scan.angle(beam));
  const Pose sensor = drive[index].pose.to_parent(scan.mount);
  for (size_t first = 0, end = 1; first < echoes.size(); first = end++) {
    if (!scan.has_echo(first)) continue;
    while (end < echoes.size() && scan.has_echo(end) && distance(echoes[end - 1], echoes[end]) < kClusterGap)
      ++end;
    const size_t middle = (first + end) / 2;
    const double width = static_cast<double>(end - first) * scan.ranges[middle] * std::abs(scan.angle_step);
    if (std::max(width, distance(echoes[first], echoes[end - 1])) < kWidestTransient &&
        is_transient(drive, index, sensor.to_parent(echoes[middle]), width)) {
      std::ranges::fill(std::span(scan.ranges).subspan(first, end - first), 0);
    }
  }
  return scan;
}

}  // namespace errand::mapping
