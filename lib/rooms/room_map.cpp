#include "lib/rooms/room_map.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/error.h"
#include "lib/base/large_vector.h"

namespace errand::rooms {

RoomMap::RoomMap(const grid::OccupancyGrid& map) : map_(&map) {
  if (frame().size() > kMaxRoomCells) {
    throw Error(Fault::over_limit,
                fmt::format("rooms can be worked out on at most {} cells, and this map has {}", kMaxRoomCells,
                            frame().size()),
                "Use a coarser map, or import it with --rooms none.");
  }
  labels_ = large_vector<Label>(frame().size(), kNoRoom);
}

void RoomMap::spread(const Spread& how) {
  queue_.clear();
  each_cell([&](grid::Cell cell) {
    if (at(cell) == kNoRoom || (how.only != kNoRoom && at(cell) != how.only)) return;
    if (std::ranges::any_of(beside(cell), [&](grid::Cell c) { return unclaimed(c); })) queue_.push_back(cell);
  });
  for (int step = 0; step < how.steps && !queue_.empty(); ++step) {
    for (size_t left = queue_.size(); left > 0; --left, queue_.pop_front()) {
      if (left % 4096 == 1) poll_cancel();
      for (const grid::Cell next : beside(queue_.front())) {
        if (!unclaimed(next)) continue;
        set(next, at(queue_.front()));
        queue_.push_back(next);
        if (how.claimed != nullptr) how.claimed->push_back(next);
      }
    }
  }
}

void RoomMap::relabel(const std::vector<Label>& new_labels, Label new_count) {
  each_cell([&](grid::Cell cell) { set(cell, new_labels[at(cell)]); });
  count_ = new_count;
}

}  // namespace errand::rooms
