#pragma once

#include "lib/plan/ground.h"
#include "lib/world/floor_layout.h"

namespace errand::plan {

// The opening that a link between two rooms stands for.
struct Doorway {
  Point middle;
  // From jamb to jamb. Empty where no opening was found.
  Shape span;
};

// Takes what the link's row says, and works out the rest from the rooms' outlines and the walls.
std::optional<Doorway> find_doorway(const world::Link& link, const world::FloorLayout& layout,
                                    const Ground& ground);

// The shortest line from wall to wall through the point, if there is one below that length.
std::optional<Polyline> chord_between_walls(Point point, const Ground& ground, double below);

// Without a grid, a link opens a room's outline near its location or, without one, all along the other room.
struct Opening {
  Shape near;
  double within = 0;
};
Opening opening_in(const Shape& room, const world::Link& link, const Shape& other_room, double robot_radius);

enum class Stretch { wall, door };
// The straight pieces of a room's outline that are of that kind.
Shape outline_stretches(const Shape& room, const std::vector<Opening>& openings, Stretch kind);

}  // namespace errand::plan
