#pragma once

#include <functional>

#include "lib/plan/journey.h"

namespace errand::plan {

// One of the objects that would do.
struct Candidate {
  Id object = 0;
  // Nothing if it is on board already.
  std::optional<Destination> where;
};

struct Fetch {
  Id object = 0;
  std::vector<Step> steps;
  double cost = 0;
};

using JourneyFinder = std::function<Journey(Position, const Destination&)>;

// The plan for the candidate that is cheapest to pick up and, with a destination, to deliver.
std::optional<Fetch> plan_fetch(Site& site, const Traveller& traveller, Position start,
                                const std::vector<Candidate>& candidates,
                                const std::optional<Destination>& deliver_to, const JourneyFinder& find);

}  // namespace errand::plan
