#pragma once

#include <vector>

#include "lib/tags/obstacles.h"
#include "lib/world/floor_layout.h"

// What a floor's layout means for a robot that drives on `surface`: the floor, or a table's top.
namespace errand::tags {

// What the robot would run into, or fall off. Where the floor has no grid to show its walls, they are
// the outlines of its rooms but for the doorways.
std::vector<Shape> solid_shapes(const world::FloorLayout& layout, const world::Place& surface,
                                const world::Robot& robot, bool has_grid);

// What it could drive into but may not: closed places and doors, and keep-out zones.
std::vector<Shape> forbidden_shapes(const world::FloorLayout& layout, const world::Robot& robot,
                                    const world::Bars& bars);

std::vector<OneWayDoor> one_way_doors(const world::FloorLayout& layout, const world::Robot& robot);

}  // namespace errand::tags
