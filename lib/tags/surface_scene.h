#pragma once

#include <vector>

#include "lib/plan/traveller.h"

// What a floor's layout means for a robot that drives on `surface`: the floor, or a table's top.
namespace errand::tags {

// What the robot would run into, or fall off. Where the floor has no grid to show its walls, they are
// the outlines of its rooms but for the doorways.
std::vector<Shape> solid_shapes(const world::FloorLayout& layout, const world::Place& surface,
                                const plan::Traveller& traveller, bool has_grid);

}  // namespace errand::tags
