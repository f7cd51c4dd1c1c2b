#include "robot_client/navigation/route.h"

namespace errand::navigation {

Polyline part_of(const Polyline& route, size_t first, size_t last) {
  return {route.begin() + static_cast<ptrdiff_t>(first), route.begin() + static_cast<ptrdiff_t>(last) + 1};
}

size_t index_after(const Polyline& route, size_t index, double metres) {
  for (; metres > 0 && index + 1 < route.size(); ++index) metres -= distance(route[index], route[index + 1]);
  return index;
}

}  // namespace errand::navigation
