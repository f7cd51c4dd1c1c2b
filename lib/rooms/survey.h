#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lib/rooms/outlines.h"

namespace errand::rooms {

// A room that the floor had before its map changed.
struct KnownRoom {
  Shape footprint;
  bool drawn = false;   // a user gave it this shape, so it keeps it
  bool needed = false;  // it must stay a room of its own, even if the wall beside it went
};

struct SurveyedRoom {
  std::optional<size_t> known;  // which known room this is
  // Whether the outline adds to the known footprint instead of replacing it. It is then empty if
  // there is nothing to add.
  bool extends = false;
  Outline outline;
  bool corridor = false;
};

// The rooms of a map. A known room that is drawn or needed is always among them; any other is, if a
// room lies where it lay.
std::vector<SurveyedRoom> survey(const grid::OccupancyGrid& map, std::span<const KnownRoom> known);

}  // namespace errand::rooms
