#pragma once

#include <span>

#include "lib/mapping/scan.h"

namespace errand::mapping {

// A scan, and where its robot stood.
struct View {
  const Scan* scan;
  Pose pose;
};

// Whether the scan measured well past a point given in its robot's frame, so that nothing can be there.
bool sees_through(const Scan& scan, Point point);

// Scan `index` of a drive, without the echoes of people and whatever else was passing: small things that
// the scans before and after it see through more often than they see them.
Scan without_transients(std::span<const View> drive, size_t index);

}  // namespace errand::mapping
