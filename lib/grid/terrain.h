#pragma once

#include <map>
#include <span>
#include <vector>

#include "lib/grid/occupancy_grid.h"

namespace errand::grid {

// Solid from `low` to `high`, in centimetres above the floor.
struct Interval {
  uint16_t low = 0;
  uint16_t high = 0;

  auto operator<=>(const Interval&) const = default;
};

// What is in one cell. Solid intervals, lowest first, take the place of the occupancy value when
// planning; without any, an occupied cell is solid at all heights.
struct Column {
  uint8_t value = kUnknown;
  std::vector<Interval> solid;

  auto operator<=>(const Column&) const = default;
  bool blocks(double robot_height) const;
};

// A grid with heights. Few columns differ, so each cell holds a code for one. The codes below 256
// are the plain occupancy values.
class Terrain {
 public:
  using Code = uint16_t;

  // All unknown.
  explicit Terrain(const Frame& frame);
  Terrain(const Frame& frame, std::span<const uint8_t> values);

  const Frame& frame() const { return frame_; }
  Code* row(int y) { return &codes_[frame_.index({0, y})]; }
  const Code* row(int y) const { return &codes_[frame_.index({0, y})]; }
  const Column& column(Code code) const { return columns_[code]; }
  size_t column_count() const { return columns_.size(); }
  Code code_of(const Column& column);

  // Without the heights.
  OccupancyGrid occupancy() const;
  // As a robot of that height meets it: cells with heights become free or occupied.
  OccupancyGrid for_height(double robot_height) const;

  // `points` holds x, y, z in floor coordinates, and replaces the heights of the cells that they fall in.
  // With `from_floor` each is the top of something that stands on the floor. Returns those cells' count.
  size_t add_heights(std::span<const double> points, bool from_floor);
  void clear_heights();

 private:
  OccupancyGrid translated(const std::vector<uint8_t>& value_of_code) const;

  Frame frame_;
  std::vector<Code> codes_;
  std::vector<Column> columns_;
  std::map<Column, Code> known_;
};

}  // namespace errand::grid
