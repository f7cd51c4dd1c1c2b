#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "lib/sketch/sketch.h"

namespace errand::sketch {

struct RouteStep {
  int landmark = kNoLandmark;
  std::optional<Heading> heading;  // the way to leave; none at the end
};

struct Exit {
  int leads_to = kNoLandmark;
  int cost = 1;
};

// The cheapest route to any landmark that `is_goal`, and of those the one with the fewest turns.
// Empty if there is none.
std::vector<RouteStep> cheapest_route(int landmarks, const std::function<Exit(int, Heading)>& exit_of,
                                      int start, const std::function<bool(int)>& is_goal);

// Fewest landmarks, then fewest turns.
std::vector<RouteStep> plan_route(const Sketch& sketch, int start, int goal);

}  // namespace errand::sketch
