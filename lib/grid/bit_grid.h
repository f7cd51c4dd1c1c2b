#pragma once

#include <cstdint>
#include <vector>

#include "lib/grid/raster.h"

namespace errand::grid {

// A bit a cell, set where the cell is open. A closed border, a word wide and a row high, lets scans
// run without checking bounds.
class BitGrid {
 public:
  static constexpr int kWordBits = 64;

  BitGrid() = default;
  // All closed.
  BitGrid(int width, int height);
  explicit BitGrid(const OccupancyGrid& grid);

  int width() const { return width_; }
  int height() const { return height_; }
  Rect rect() const { return {0, 0, width_, height_}; }
  int words_in_row() const { return stride_ - 2; }
  size_t bytes() const { return words_.size() * sizeof(uint64_t); }

  // Word i holds x from 64 i on. Rows -1 and height exist, as do words -1 and words_in_row().
  const uint64_t* row(int y) const { return &words_[static_cast<size_t>(y + 1) * stride_ + 1]; }
  uint64_t* row(int y) { return &words_[static_cast<size_t>(y + 1) * stride_ + 1]; }

  // For a cell of the grid or of its border.
  bool open(int x, int y) const { return ((row(y)[x >> 6] >> (x & 63)) & 1) != 0; }
  // For any cell.
  bool open(Cell c) const { return rect().contains(c) && open(c.x, c.y); }
  void set_run(int y, int x0, int x1, bool open);

  // The first closed cell from x on, to the right or to the left. The border stops both.
  int closed_from(int x, int y) const;
  int closed_back_from(int x, int y) const;
  // The first open cell from x on, or the width.
  int open_from(int x, int y) const;

  BitGrid clone() const;
  BitGrid transposed() const;
  // A rectangle round all cells that differ from those of a grid of the same size.
  Rect difference(const BitGrid& other) const;

  BitGrid(BitGrid&&) = default;
  BitGrid& operator=(BitGrid&&) = default;

 private:
  int width_ = 0;
  int height_ = 0;
  int stride_ = 0;
  std::vector<uint64_t> words_;
};

// The cells of a window that a path must keep to.
struct Fence {
  Rect window;
  BitGrid inside;

  explicit Fence(const Rect& around) : window(around), inside(around.width(), around.height()) {}
  bool allows(Cell c) const { return window.contains(c) && inside.open(c.x - window.x0, c.y - window.y0); }
  void allow(int y, int x0, int x1) { inside.set_run(y - window.y0, x0 - window.x0, x1 - window.x0, true); }
};

}  // namespace errand::grid
