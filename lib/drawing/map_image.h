#pragma once

#include <string>
#include <vector>

#include "lib/grid/tile.h"

namespace errand::drawing {

// A floor's grid in three shades, small enough to draw. Where cells are merged, walls win.
class MapImage {
 public:
  enum class Shade : uint8_t { unknown, open, wall };

  explicit MapImage(const grid::Frame& frame);

  void paint(const grid::Tile& tile);
  // Merges cells until the outlines are of a size that browsers draw, however noisy the map is.
  void simplify();

  const grid::Frame& frame() const { return frame_; }
  // The box around the known cells, in floor coordinates. It is empty if none is known.
  Box known_bounds() const;
  // Path data, in cells, for all that is of this shade or a darker one.
  std::string outline(Shade from) const;

 private:
  Shade& at(int x, int y) { return shades_[frame_.index({x, y})]; }
  Shade at(int x, int y) const { return shades_[frame_.index({x, y})]; }
  size_t count_corners() const;

  int cells_a_pixel_;
  grid::Frame frame_;
  std::vector<Shade> shades_;
};

}  // namespace errand::drawing
