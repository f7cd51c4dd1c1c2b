#include "lib/plan/room_raster.h"

#include <set>

#include "lib/base/cancel.h"

namespace errand::plan {

RoomRaster::RoomRaster(const grid::Frame& frame, const world::FloorLayout& layout) {
  const std::vector<const world::Place*> rooms = layout.rooms_smallest_first();
  // For each row, where each room begins or ends.
  std::vector<std::vector<std::pair<int, size_t>>> borders(frame.height);
  for (size_t room = 0; room < rooms.size(); ++room) {
    grid::cells_inside(frame, rooms[room]->footprint, [&](int y, int x0, int x1) {
      borders[y].emplace_back(x0, room);
      borders[y].emplace_back(x1, room);
    });
  }

  for (auto& row_borders : borders) {
    poll_cancel();
    first_run_.push_back(runs_.size());
    std::ranges::sort(row_borders);
    std::set<size_t> covering;
    int x = 0;
    for (const auto& [border, room] : row_borders) {
      if (border > x) runs_.push_back({border, covering.empty() ? nullptr : rooms[*covering.begin()]});
      x = border;
      if (!covering.insert(room).second) covering.erase(room);
    }
    if (x < frame.width) runs_.push_back({frame.width, nullptr});
  }
  first_run_.push_back(runs_.size());
}

}  // namespace errand::plan
