#pragma once

#include <optional>

#include "lib/mapping/submap_graph.h"

namespace errand::mapping {

// Closes a loop that is too long for one submap to be recognised. Lays the last stretch of the way up to
// `submap` on all the ground where it might be, among the submaps that it is placed on no better than
// `least_spread` metres. Gives a constraint between submaps if exactly one place fits.
std::optional<Constraint> relocalize(const SubmapGraph& graph, size_t submap, double least_spread,
                                     Suspects suspects);

}  // namespace errand::mapping
