#include "robot_client/navigation/route.h"

#include <algorithm>

namespace errand::navigation {

Polyline as_route(const Polyline& line) {
  constexpr double kSamePoint = 1e-6;
  Polyline route{line.front()};
  for (const Point to : line) {
    const Point from = route.back();
    if (distance(from, to) < kSamePoint) continue;
    const int pieces = static_cast<int>(std::ceil(distance(from, to) / kRouteSpacing - kSamePoint));
    for (int piece = 1; piece < pieces; ++piece) route.push_back(from + (to - from) * (1.0 * piece / pieces));
    route.push_back(to);
  }
  if (route.size() == 1) route.push_back(line.front());
  return route;
}

Polyline part_of(const Polyline& route, size_t first, size_t last) {
  return {route.begin() + static_cast<ptrdiff_t>(first), route.begin() + static_cast<ptrdiff_t>(last) + 1};
}

size_t index_after(const Polyline& route, size_t index, double metres) {
  for (; metres > 0 && index + 1 < route.size(); ++index) metres -= distance(route[index], route[index + 1]);
  return index;
}

size_t index_before(const Polyline& route, size_t index, double metres) {
  for (; metres > 0 && index > 0; --index) metres -= distance(route[index], route[index - 1]);
  return index;
}

bool comes_within(const Polyline& route, const Shape& shape, double metres) {
  const Box near = bounds(shape).grown(metres);
  return std::ranges::any_of(route, [&](Point p) { return near.contains(p) && distance(shape, p) < metres; });
}

}  // namespace errand::navigation
