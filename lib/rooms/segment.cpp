#include "lib/rooms/segment.h"

#include "lib/rooms/barriers.h"
#include "lib/rooms/footprints.h"
#include "lib/rooms/region_merging.h"

namespace errand::rooms {

namespace {

// A fixed room has its share of a threshold already, so the found room beside it takes the first step.
void claim_thresholds(RoomMap& rooms, Label fixed) {
  std::vector<std::pair<grid::Cell, Label>> claims;
  rooms.each_cell([&](grid::Cell cell) {
    if (!rooms.unclaimed(cell)) return;
    for (const grid::Cell next : beside(cell)) {
      if (rooms.at(next) > fixed) claims.emplace_back(cell, rooms.at(next));
    }
  });
  for (const auto& [cell, label] : claims) rooms.set(cell, label);
}

}  // namespace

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
  if (!fixed.empty()) claim_thresholds(rooms, static_cast<Label>(fixed.size()));
  rooms.spread({});
  fill_all([&](grid::Cell cell) { return rooms.unclaimed(cell); });
  merge_regions(rooms, barriers, static_cast<Label>(fixed.size()));
  return rooms;
}

}  // namespace errand::rooms
