// Gives a sketch's landmarks columns and rows, such that every passage is straight.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lib/sketch/sketch.h"

namespace errand::sketch {

struct Slot {
  int column = 0;  // eastwards
  int row = 0;     // southwards

  auto operator<=>(const Slot&) const = default;
};

struct Layout {
  std::vector<Slot> slots;  // one for each landmark
  int columns = 0;
  int rows = 0;
  bool tangled = false;  // a passage crosses another, or runs over a landmark
};

// Whether there is any way to place the landmarks. A ring that heads east all the way has none.
bool fit_together(int landmarks, std::span<const Passage> passages);

// Keeps to the author's arrangement where there is one. None if the passages do not fit together.
std::optional<Layout> lay_out(const Sketch& sketch);

}  // namespace errand::sketch
