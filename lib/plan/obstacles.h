#pragma once

#include "lib/plan/ground.h"
#include "lib/plan/traveller.h"

namespace errand::plan {

// The cells that are open to a traveller: the ground less furniture, keep-out zones, and the places
// and doorways that are closed to it.
grid::BitGrid open_cells(const Ground& ground, const world::FloorLayout& layout, const Traveller& traveller);

// What closing the link takes out of the grid. Empty for a lane or a landing without a span.
Shape barrier_of(const world::Link& link, const world::FloorLayout& layout, const Ground& ground);

}  // namespace errand::plan
