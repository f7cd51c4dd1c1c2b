#include "lib/rooms/footprints.h"

#include <algorithm>

namespace errand::rooms {
namespace {

// Half the thickest wall whose threshold is bridged, in metres.
constexpr double kBridgeReach = 0.4;
// Fewer square metres of uncovered floor than this, well away from every footprint, is a nook of the room
// beside it.
constexpr double kSmallestRest = 1.0;

}  // namespace

RoomMap paint_footprints(const grid::OccupancyGrid& map, std::span<const Shape> footprints) {
  RoomMap rooms(map);
  std::vector<std::pair<int64_t, Label>> by_size;
  for (const Shape& footprint : footprints) {
    int64_t cells = 0;
    rooms.each_cell_in(footprint, [&](grid::Cell) { ++cells; });
    by_size.emplace_back(cells, rooms.add_room());
  }
  std::ranges::sort(by_size);
  for (const auto& entry : by_size) {
    rooms.each_cell_in(footprints[entry.second - 1], [&](grid::Cell cell) {
      if (rooms.unclaimed(cell)) rooms.set(cell, entry.second);
    });
  }
  return rooms;
}

Label bridge_gaps(RoomMap& rooms) {
  const int reach = static_cast<int>(std::clamp(kBridgeReach / rooms.frame().resolution, 1.0, 1000.0));
  const Label rest = rooms.add_room();
  const Label nook = rest + 1;
  const auto unclaimed = [&](grid::Cell cell) { return rooms.unclaimed(cell); };

  // An opening in the sense of morphology: space that the rooms cannot reach grows back to their edge.
  std::vector<grid::Cell> near_rooms;
  rooms.spread({.steps = reach, .claimed = &near_rooms});
  rooms.each_cell([&](grid::Cell cell) {
    if (!unclaimed(cell)) return;
    if (static_cast<double>(rooms.flood(cell, nook, unclaimed)) * rooms.cell_area() < kSmallestRest) return;
    rooms.flood(cell, rest, [&](grid::Cell next) { return rooms.at(next) == nook; });
  });
  for (const grid::Cell cell : near_rooms) {
    poll_cancel();
    rooms.set(cell, kNoRoom);
  }
  rooms.each_cell([&](grid::Cell cell) {
    if (rooms.at(cell) == nook) rooms.set(cell, kNoRoom);
  });
  rooms.spread({.steps = 2 * reach, .only = rest});
  rooms.spread({});
  return rest;
}

}  // namespace errand::rooms
