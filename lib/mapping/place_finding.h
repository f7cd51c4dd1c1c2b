#pragma once

#include <optional>

#include "lib/mapping/patch_graph.h"

namespace errand::mapping {

// Closes a loop that is too long for one patch to be recognised. Lays the last stretch of the way up to
// `patch` on all the ground where it might be, among the patches that it is placed on no better than
// `least_spread` metres. Gives a tie between patches if exactly one place fits.
std::optional<Tie> find_place(const PatchGraph& graph, size_t patch, double least_spread, Suspects suspects);

}  // namespace errand::mapping
