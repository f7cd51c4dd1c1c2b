#include "lib/mapping/surface.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <unordered_set>

#include "lib/mapping/sonar_model.h"

namespace errand::mapping {
namespace {

// Lengths are in metres.
constexpr double kPointSpacing = 0.07;    // so that near walls do not outvote far ones
constexpr size_t kMostPoints = 1000;      // bounds the work on a very fine laser
constexpr double kFillSpacing = 0.1;      // a cell of the correlative search
constexpr double kMaxExtent = 0.5;        // a face is not believed to go on further between two echoes
constexpr double kWidestGap = 6;          // between two echoes that graze one wall
constexpr double kLeastWallOffset = 0.6;  // a robot drives no closer along a wall than this
constexpr double kLineThickness = 0.1;    // the most variance across a line, as a share of that along it
// Far points swing too much with a small turn to be searched for.
constexpr double kMatchingReach = 20;

struct SensorTraits {
  double noise;        // metres
  double face_radius;  // a face is fitted to the echoes within this many metres
};
constexpr SensorTraits kLaserTraits{0.025, 0.2};
constexpr SensorTraits kSonarTraits{0.05, 0.35};

std::vector<Point> laser_echoes(const Scan& scan) {
  std::vector<Point> echoes;
  for (size_t beam = 0; beam < scan.ranges.size(); ++beam) {
    if (!scan.has_echo(beam) || scan.ranges[beam] > kMatchingReach) continue;
    const Point echo = polar(scan.ranges[beam], scan.angle(beam));
    // Bounds the work on a fine laser that stands close to a wall.
    if (echoes.empty() || distance(echoes.back(), echo) > 0.01) echoes.push_back(echo);
  }
  return echoes;
}

// The normal of the line through the echoes, if they lie on one.
std::optional<Point> line_normal(std::span<const Point> echoes, double tolerance) {
  if (echoes.size() < 3) return std::nullopt;
  const auto count = static_cast<double>(echoes.size());
  Point mean;
  for (const Point echo : echoes) mean = mean + echo * (1 / count);
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (const Point echo : echoes) {
    const Point offset = echo - mean;
    xx += offset.x * offset.x;
    xy += offset.x * offset.y;
    yy += offset.y * offset.y;
  }
  const double gap = std::hypot(xx - yy, 2 * xy);
  const double across = (xx + yy - gap) / 2;
  const double along = (xx + yy + gap) / 2;
  if (across > tolerance * tolerance * (count - 2) || across > kLineThickness * along) return std::nullopt;
  return polar(1, std::atan2(2 * xy, xx - yy) / 2 + std::numbers::pi / 2);
}

// Whether two neighbouring echoes can be on one face, rather than one behind the other.
bool adjoin(Point a, Point b) {
  const double gap = distance(a, b);
  const double sideways = std::abs(cross(a, b)) / std::max(norm(a), norm(b));
  // Far down a corridor, beams graze the wall. Its line still passes the sensor by, as a beam's does not.
  const bool passes_by = std::abs(cross(a, b)) > kLeastWallOffset * gap;
  return gap < 0.1 || (gap < 3 * kMaxExtent && gap < 8 * sideways) || (gap < kWidestGap && passes_by);
}

SurfacePoint describe(std::span<const Point> echoes, size_t i, const SensorTraits& sensor) {
  const Point at = echoes[i];
  // The last echo of the face in one direction: those within the radius, and at least `least`.
  const auto face_end = [&](int direction, int least) {
    size_t end = i;
    for (int taken = 0; taken < 30; ++taken) {
      const size_t next = end + direction;
      if (next >= echoes.size() || !adjoin(echoes[end], echoes[next])) break;
      if (taken >= least && distance(echoes[next], at) > sensor.face_radius) break;
      end = next;
    }
    return end;
  };
  // Beside a corner, only the echoes to one side lie on the face.
  const std::pair<size_t, size_t> stretches[] = {
      {face_end(-1, 1), face_end(1, 1)}, {face_end(-1, 2), i}, {i, face_end(1, 2)}};
  for (const auto& [first, last] : stretches) {
    const auto normal = line_normal(echoes.subspan(first, last - first + 1), 0.8 * sensor.noise);
    if (!normal) continue;
    const double gap = distance(echoes[first], echoes[last]) / static_cast<double>(last - first);
    const double extent = first < i && i < last ? std::min(gap / 2, kMaxExtent) : 0;
    return {at, *normal * (dot(*normal, at) > 0 ? -1 : 1), static_cast<float>(std::max(extent, 0.01)),
            static_cast<float>(sensor.noise)};
  }
  return {at, at * (-1 / norm(at)), 0, static_cast<float>(sensor.noise)};
}

}  // namespace

Surface surface_of(const Scan& scan) {
  const std::vector<Point> echoes = scan.is_sonar() ? sonar_echoes(scan) : laser_echoes(scan);
  Surface seen;
  for (size_t i = 0; i < echoes.size(); i += echoes.size() / kMostPoints + 1) {
    if (!seen.empty() && distance(seen.back().at, echoes[i]) < kPointSpacing) continue;
    seen.push_back(describe(echoes, i, scan.is_sonar() ? kSonarTraits : kLaserTraits));
  }
  Surface surface;
  surface.reserve(seen.size());
  append(surface, seen, scan.mount);
  return surface;
}

void append(Surface& whole, const Surface& part, const Pose& pose) {
  const Point forward = polar(1, pose.yaw);
  for (const SurfacePoint& point : part) {
    whole.push_back({turned(point.at, forward) + pose.position(), turned(point.normal, forward), point.extent,
                     point.noise});
  }
}

Surface thinned(const Surface& surface, double spacing) {
  std::unordered_set<uint64_t> taken(2 * surface.size());
  Surface kept;
  for (const SurfacePoint& point : surface) {
    if (taken.insert(face_key(point, spacing)).second) kept.push_back(point);
  }
  return kept;
}

Surface filled(const Surface& surface) {
  Surface dense = surface;
  for (const SurfacePoint& point : surface) {
    const Point along{-point.normal.y, point.normal.x};
    for (int step = 1; step * kFillSpacing <= point.extent; ++step) {
      for (const int side : {-step, step}) {
        dense.push_back({point.at + along * (side * kFillSpacing), point.normal, 0.01F, point.noise});
      }
    }
  }
  return dense;
}

uint64_t face_key(const SurfacePoint& point, double spacing) {
  const auto square = [&](double metres) {
    return static_cast<uint64_t>(static_cast<int64_t>(std::floor(metres / spacing))) & 0x3fffffffU;
  };
  return square(point.at.x) << 32U | square(point.at.y) << 2U | facing_of(point.normal);
}

}  // namespace errand::mapping
