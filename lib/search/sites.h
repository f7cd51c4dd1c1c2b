#pragma once

#include "lib/search/spots.h"
#include "lib/world/floor_layout.h"

namespace errand::search {

// A clue as the tables hold it, with its location in the frame of its place, put in floor coordinates.
// One that names only the floor moves to the room at its location.
Clue clue_on(const world::FloorLayout& layout, const world::Place& place, std::optional<Point> location,
             double age);

// The same for a look in vain, whose location may be an area or empty.
Clue look_on(const world::FloorLayout& layout, const world::Place& place, const Shape& location, double age);

// The rooms of one floor in which these clues lie, the other rooms nearest to them, and the furniture in
// all those. `extent` is as far as the floor is known to go, and stands in for a room without a footprint.
std::vector<Site> sites_of(const world::FloorLayout& layout, const Box& extent,
                           const std::vector<Clue>& clues);

}  // namespace errand::search
