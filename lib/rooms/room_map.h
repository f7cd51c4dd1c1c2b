#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

#include "lib/base/cancel.h"
#include "lib/grid/raster.h"

namespace errand::rooms {

// Rooms are numbered from 1.
using Label = int32_t;
constexpr Label kNoRoom = 0;

// A label takes four bytes a cell.
constexpr size_t kMaxRoomCells = 128'000'000;

inline std::array<grid::Cell, 4> beside(grid::Cell c) {
  return {{{c.x + 1, c.y}, {c.x, c.y + 1}, {c.x - 1, c.y}, {c.x, c.y - 1}}};
}

// The room of each cell of a map, which must outlive it.
class RoomMap {
 public:
  explicit RoomMap(const grid::OccupancyGrid& map);

  const grid::OccupancyGrid& map() const { return *map_; }
  const grid::Frame& frame() const { return map_->frame; }
  double cell_area() const { return frame().resolution * frame().resolution; }
  // The highest label. Not every label up to it need have cells.
  Label count() const { return count_; }
  Label add_room() { return ++count_; }

  Label at(grid::Cell c) const { return frame().contains(c) ? labels_[frame().index(c)] : kNoRoom; }
  void set(grid::Cell c, Label label) { labels_[frame().index(c)] = label; }
  bool unclaimed(grid::Cell c) const { return map_->open(c) && labels_[frame().index(c)] == kNoRoom; }

  template <class Visit>
  void each_cell(Visit visit) const {
    for (int y = 0; y < frame().height; ++y) {
      poll_cancel();
      for (int x = 0; x < frame().width; ++x) visit(grid::Cell{x, y});
    }
  }

  template <class Visit>
  void each_cell_in(const Shape& footprint, Visit visit) const {
    grid::cells_inside(frame(), footprint, [&](int y, int x0, int x1) {
      poll_cancel();
      for (int x = x0; x < x1; ++x) visit(grid::Cell{x, y});
    });
  }

  // Gives `label` to `start` and to every cell joined to it by cells that `takes`, which must
  // refuse a cell that has the label already. Returns how many they were.
  template <class Takes>
  int64_t flood(grid::Cell start, Label label, Takes takes) {
    int64_t filled = 0;
    set(start, label);
    for (queue_.assign(1, start); !queue_.empty(); queue_.pop_front()) {
      if (++filled % 4096 == 0) poll_cancel();
      for (const grid::Cell next : beside(queue_.front())) {
        if (!frame().contains(next) || !takes(next)) continue;
        set(next, label);
        queue_.push_back(next);
      }
    }
    return filled;
  }

  struct Spread {
    int steps = INT32_MAX;
    Label only = kNoRoom;                        // the one room that grows, if not all do
    std::vector<grid::Cell>* claimed = nullptr;  // receives the cells that were taken
  };
  // Rooms grow at the same pace, a cell a step, into unclaimed free cells.
  void spread(const Spread& how);
  // Each label becomes `new_labels[label]`.
  void relabel(const std::vector<Label>& new_labels, Label new_count);

 private:
  const grid::OccupancyGrid* map_;
  std::vector<Label> labels_;
  Label count_ = 0;
  std::deque<grid::Cell> queue_;
};

}  // namespace errand::rooms
