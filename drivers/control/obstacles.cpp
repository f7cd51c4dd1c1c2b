#include "drivers/control/obstacles.h"

#include <algorithm>

namespace errand::control {

double distance_to_nearest(Point point, std::span<const Point> obstacles) {
  double nearest_squared = HUGE_VAL;
  for (const Point obstacle : obstacles)
    nearest_squared = std::min(nearest_squared, dot(obstacle - point, obstacle - point));
  return std::sqrt(nearest_squared);
}

double free_run(double heading, double radius, std::span<const Point> obstacles) {
  const Point forward{std::cos(heading), std::sin(heading)};
  double run = HUGE_VAL;
  for (const Point obstacle : obstacles) {
    const double along = dot(forward, obstacle);
    const double aside = cross(forward, obstacle);
    if (along > 0 && std::abs(aside) < radius)
      run = std::min(run, along - std::sqrt(radius * radius - aside * aside));
  }
  return std::max(run, 0.0);
}

Gap gap_across(Point centre, Point forward, double radius, std::span<const Point> obstacles) {
  Gap gap;
  for (const Point obstacle : obstacles) {
    const double along = dot(forward, obstacle - centre);
    if (std::abs(along) >= radius) continue;
    const double aside = cross(forward, obstacle - centre);
    const double half_chord = std::sqrt(radius * radius - along * along);
    if (aside > 0) {
      gap.left = std::min(gap.left, aside - half_chord);
    } else {
      gap.right = std::max(gap.right, aside + half_chord);
    }
  }
  return gap;
}

}  // namespace errand::control
