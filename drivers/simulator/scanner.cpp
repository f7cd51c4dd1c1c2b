#include "drivers/simulator/scanner.h"

namespace errand::simulator {

Polyline scan_points(Simulation& simulation, double range, int beams) {
  constexpr double kNoisePerMetre = 0.004;
  const Scene& scene = simulation.scene();
  const Pose& pose = simulation.true_pose();
  Polyline hits;
  // Most sweeps of a short range hit nothing, and this is quicker than finding that out beam by beam.
  if (range < 1 && scene.clearance(pose.position(), range) >= range) return hits;
  const std::vector<double> ranges = scene.rays(pose.position(), pose.yaw, beams, range);
  for (int beam = 0; beam < beams; ++beam) {
    if (ranges[beam] >= range) continue;
    const double angle = 2 * std::numbers::pi * beam / beams;
    hits.push_back(Point{std::cos(angle), std::sin(angle)} *
                   (ranges[beam] * (1 + simulation.gaussian(kNoisePerMetre))));
  }
  return hits;
}

double distance_to_hits(Point point, const Polyline& hits) {
  double nearest_squared = HUGE_VAL;
  for (const Point hit : hits) nearest_squared = std::min(nearest_squared, dot(hit - point, hit - point));
  return std::sqrt(nearest_squared);
}

}  // namespace errand::simulator
