#pragma once

#include <vector>

#include "lib/rooms/room_map.h"

namespace errand::rooms {

// The outer ring, then its holes.
using Polygon = std::vector<Polyline>;
// Polygons that meet at most in points, as a valid multipolygon has them. The first is the largest.
using Outline = std::vector<Polygon>;

// Each label's outline in floor coordinates, along the edges of its cells. It takes in the furniture
// that stands free in the room.
std::vector<Outline> trace_outlines(RoomMap rooms);

// Whether an outline is long and narrow, however it bends or branches.
bool is_corridor(const Outline& outline);

}  // namespace errand::rooms
