#include "lib/rooms/segment.h"

#include "lib/rooms/barriers.h"
#include "lib/rooms/footprints.h"
#include "lib/rooms/region_merging.h"

namespace errand::rooms {

RoomMap segment(const grid::OccupancyGrid& map, std::span<const Shape> fixed) {
  RoomMap rooms = paint_footprints(map, fixed);
  const Barriers barriers(map);
  const auto fill_all = [&](auto takes) {
    rooms.each_cell([&](grid::Cell cell) {
      if (takes(cell)) rooms.flood(cell, rooms.add_room(), takes);
    });
  };
  fill_all([&](grid::Cell cell) { return rooms.unclaimed(cell) && barriers.at(cell) == Barrier::none; });
  // Free cells under a barrier go to the room beside them, or else are pockets inside a wall.
  rooms.spread({});
  fill_all([&](grid::Cell cell) { return rooms.unclaimed(cell); });
  merge_regions(rooms, barriers, static_cast<Label>(fixed.size()));
  return rooms;
}

}  // namespace errand::rooms
