#include "lib/mapping/sonar_model.h"

#include <algorithm>
#include <optional>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

// No single reading is believed more than this: echoes get lost, or come back by way of another wall.
constexpr double kMostEmpty = 0.5;
constexpr double kMostOccupied = 0.9;

double range_error(double range) {
  return 0.03 + 0.01 * range;
}

double falling_parabola(double share) {
  return std::max(0.0, 1 - share * share);
}

// Calls visit(cell, distance, centrality) for the cells of a cone that are `near` to `far` from the
// sensor. Centrality is 1 on the axis and 0 at the edge.
template <typename Visit>
void sweep_cone(const grid::Frame& frame, const Scan& scan, size_t beam, const Pose& sensor, double near,
                double far, Visit visit) {
  const Box box = sonar_bounds(scan, beam, sensor).grown(frame.resolution);
  const Point low = frame.to_grid(box.low);
  const Point high = frame.to_grid(box.high);
  const Point axis = polar(1, sensor.yaw + scan.angle(beam));
  const double slope = std::tan(scan.cone / 2);
  for (int y = std::max(0, static_cast<int>(low.y)); y <= high.y && y < frame.height; ++y) {
    poll_cancel();
    for (int x = std::max(0, static_cast<int>(low.x)); x <= high.x && x < frame.width; ++x) {
      const Point offset = frame.centre({x, y}) - sensor.position();
      // Half a cell is added, so that a narrow cone does not slip between cell centres.
      const double half_width = dot(offset, axis) * slope + frame.resolution / 2;
      const double aside = std::abs(cross(axis, offset));
      if (aside >= half_width) continue;
      const double away = norm(offset);
      if (away >= near && away < far) visit(frame.index({x, y}), away, falling_parabola(aside / half_width));
    }
  }
}

double arc_depth(const grid::Frame& frame, double range) {
  return std::max(range_error(range), frame.resolution);
}

// The range of the beam `offset` places on, round the ring if the scan is one. None if it has no echo.
std::optional<double> neighbour_range(const Scan& scan, size_t beam, int offset) {
  const auto beams = std::ssize(scan.ranges);
  const bool ring = std::abs(scan.angle_step) * (static_cast<double>(beams) + 0.5) > 2 * std::numbers::pi;
  const auto other = static_cast<ptrdiff_t>(beam) + offset;
  if (!ring && (other < 0 || other >= beams)) return std::nullopt;
  const auto index = static_cast<size_t>((other % beams + beams) % beams);
  return scan.has_echo(index) ? std::optional<double>(scan.ranges[index]) : std::nullopt;
}

// How far towards `side` the echo can be, in beams from the axis: as far as the first cone that saw past it.
double open_arc(const Scan& scan, size_t beam, int side) {
  const double half_cone = scan.cone / 2 / std::abs(scan.angle_step);
  const double beyond = scan.ranges[beam] + range_error(scan.ranges[beam]);
  for (int offset = 1; offset < std::min(2 * half_cone, 50.0); ++offset) {
    if (neighbour_range(scan, beam, side * offset).value_or(0) > beyond) return offset - half_cone;
  }
  return half_cone;
}

}  // namespace

Box sonar_bounds(const Scan& scan, size_t beam, const Pose& sensor) {
  const double far = (scan.ranges[beam] + range_error(scan.ranges[beam])) / std::cos(scan.cone / 4);
  Box box;
  box.include(sensor.position());
  for (const double side : {-0.5, 0.0, 0.5}) {
    box.include(sensor.to_parent(polar(far, scan.angle(beam) + side * scan.cone)));
  }
  return box;
}

void add_sonar_empty(EvidenceGrid& evidence, const Scan& scan, const Pose& sensor) {
  for (size_t beam = 0; beam < scan.ranges.size(); ++beam) {
    if (!scan.has_echo(beam)) continue;
    const double clear = scan.ranges[beam] - arc_depth(evidence.frame(), scan.ranges[beam]) / 2;
    sweep_cone(evidence.frame(), scan, beam, sensor, 0, clear,
               [&](size_t cell, double away, double centrality) {
                 evidence[cell].empty +=
                     Evidence::weight_of(kMostEmpty * falling_parabola(away / clear) * centrality);
               });
  }
}

void add_sonar_occupied(EvidenceGrid& evidence, const Scan& scan, const Pose& sensor) {
  std::vector<std::pair<size_t, double>> arc;
  for (size_t beam = 0; beam < scan.ranges.size(); ++beam) {
    if (!scan.has_echo(beam)) continue;
    const double range = scan.ranges[beam];
    const double depth = arc_depth(evidence.frame(), range);
    double total = 1e-9;
    arc.clear();
    sweep_cone(evidence.frame(), scan, beam, sensor, range - depth, range + depth,
               [&](size_t cell, double away, double centrality) {
                 const double not_empty = 1 - Evidence::certainty_of(evidence[cell].empty);
                 arc.emplace_back(cell, falling_parabola((away - range) / depth) * centrality * not_empty);
                 total += arc.back().second;
               });
    for (const auto& [cell, share] : arc)
      evidence[cell].occupied += Evidence::weight_of(kMostOccupied * share / total);
  }
}

std::vector<Point> sonar_echoes(const Scan& scan) {
  const double half_cone = scan.cone / 2 / std::abs(scan.angle_step);
  std::vector<Point> echoes;
  for (size_t beam = 0; beam < scan.ranges.size(); ++beam) {
    if (!scan.has_echo(beam)) continue;
    const double range = scan.ranges[beam];
    const auto nearer = [&](int side) {
      const auto next = neighbour_range(scan, beam, side);
      const double other = next ? *next : neighbour_range(scan, beam, 2 * side).value_or(range);
      return other < range - range_error(range) / 2;
    };
    // A slanting wall answers from the edge of the cone at which it is nearest. In a corner, that is either.
    if (nearer(-1) && nearer(1)) continue;
    double offset = (open_arc(scan, beam, 1) - open_arc(scan, beam, -1)) / 2;
    if (nearer(-1)) offset = -half_cone;
    if (nearer(1)) offset = half_cone;
    echoes.push_back(polar(range, scan.angle(beam) + offset * scan.angle_step));
  }
  return echoes;
}

}  // namespace errand::mapping
