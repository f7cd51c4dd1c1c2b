#pragma once

#include "lib/graph/router.h"
#include "lib/plan/site.h"

namespace errand::graph {

// Puts the rule of lib/plan/traveller.h to each edge of a route. Without a traveller only what is closed to
// all counts, and not what the grid shows. The filter may be empty, and must not outlive the network or the
// site.
Router::Filter route_filter(const Network& network, plan::Site& site,
                            std::optional<plan::Traveller> traveller);

}  // namespace errand::graph
