#pragma once

#include <vector>

#include "lib/mapping/evidence_grid.h"
#include "lib/mapping/scan.h"

// MARSHA's sonar model, after Moravec and Elfes (1985). A reading says that its cone is empty up to the
// range, and that something lies somewhere on the arc at that range.
namespace errand::mapping {

// Enter every scan's empty cones first. Each arc's certainty is then shared out among those of its
// cells that are not known to be empty, which is how wide arcs narrow down to walls.
void add_sonar_empty(EvidenceGrid& evidence, const Scan& scan, const Pose& sensor);
void add_sonar_occupied(EvidenceGrid& evidence, const Scan& scan, const Pose& sensor);

// The same reasoning within one scan and without a grid, for matching: the likeliest spot on each arc,
// in the sensor's frame and in the order of the beams.
std::vector<Point> sonar_echoes(const Scan& scan);

// Covers the cone of a beam that has an echo.
Box sonar_bounds(const Scan& scan, size_t beam, const Pose& sensor);

}  // namespace errand::mapping
