#pragma once

#include "drivers/simulator/simulation.h"

namespace errand::simulator {

// One sweep of the robot's laser scanner: the points that it hits within `range` of the robot's centre,
// in the robot's own frame.
Polyline scan_points(Simulation& simulation, double range, int beams);

// The distance from a point to the nearest of those.
double distance_to_hits(Point point, const Polyline& hits);

}  // namespace errand::simulator
