#include "lib/fleet/way.h"

#include <algorithm>

namespace errand::fleet {

bool intrudes(Point start, std::span<const Point> leg, const Shape& held, double keep_off) {
  constexpr double kHardlyCloser = 0.05;
  const double allowed = std::min(keep_off, distance(held, start) - kHardlyCloser);
  for (size_t i = 1; i < leg.size(); ++i) {
    if (distance(held, leg[i - 1], leg[i]) < allowed) return true;
  }
  return false;
}

}  // namespace errand::fleet
