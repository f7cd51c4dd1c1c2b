#include "lib/sketch/route.h"

#include <algorithm>
#include <climits>
#include <queue>
#include <utility>

#include "lib/base/cancel.h"

namespace errand::sketch {
namespace {

// Turns depend on the way a landmark was entered, so the search runs over landmark and heading.
struct Entering {
  int landmark = kNoLandmark;
  Heading heading = kEast;

  auto operator<=>(const Entering&) const = default;
};

using CostAndTurns = std::pair<int, int>;

struct BestWay {
  CostAndTurns price{INT_MAX, 0};
  Entering before;
};

std::vector<RouteStep> trace_back(const std::vector<PerHeading<BestWay>>& best, Entering at, int start) {
  std::vector<RouteStep> route{{at.landmark, std::nullopt}};
  while (at.landmark != start) {
    const Entering before = best[at.landmark][at.heading].before;
    route.push_back({before.landmark, at.heading});
    at = before;
  }
  std::ranges::reverse(route);
  return route;
}

}  // namespace

std::vector<RouteStep> cheapest_route(int landmarks, const std::function<Exit(int, Heading)>& exit_of,
                                      int start, const std::function<bool(int)>& is_goal) {
  using Queued = std::pair<CostAndTurns, Entering>;
  std::priority_queue<Queued, std::vector<Queued>, std::greater<>> queue;
  std::vector<PerHeading<BestWay>> best(landmarks);
  for (const Heading heading : kHeadings) {
    best[start][heading].price = {0, 0};
    queue.push({{0, 0}, {start, heading}});
  }
  while (!queue.empty()) {
    poll_cancel();
    const auto [price, at] = queue.top();
    queue.pop();
    if (price > best[at.landmark][at.heading].price) continue;
    if (is_goal(at.landmark)) return trace_back(best, at, start);
    for (const Heading heading : kHeadings) {
      const Exit exit = exit_of(at.landmark, heading);
      if (exit.leads_to == kNoLandmark) continue;
      const CostAndTurns onward{price.first + exit.cost, price.second + (heading == at.heading ? 0 : 1)};
      if (onward >= best[exit.leads_to][heading].price) continue;
      best[exit.leads_to][heading] = {onward, at};
      queue.push({onward, {exit.leads_to, heading}});
    }
  }
  return {};
}

std::vector<RouteStep> plan_route(const Sketch& sketch, int start, int goal) {
  return cheapest_route(
      sketch.size(), [&](int from, Heading heading) { return Exit{sketch[from].neighbours[heading]}; }, start,
      [&](int landmark) { return landmark == goal; });
}

}  // namespace errand::sketch
