#pragma once

#include <string>

#include "lib/plan/journey.h"

namespace errand::plan {

// Says what is in the way of a journey that find_journey does not find. It lifts one rule after
// another, and names what the first journey that then succeeds runs into.
std::string explain(Site& site, const Traveller& traveller, Position start, const Destination& destination);

}  // namespace errand::plan
