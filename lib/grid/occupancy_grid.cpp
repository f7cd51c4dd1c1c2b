#include "lib/grid/occupancy_grid.h"

#include <fmt/core.h>

#include "lib/base/error.h"

namespace errand::grid {

void check_frame(const Frame& frame) {
  require(frame.width > 0 && frame.height > 0, "a grid's width and height must be positive");
  require(frame.resolution >= 1e-4 && frame.resolution <= 1e3,
          "a grid's resolution must be from 0.0001 to 1000 metres a cell");
  require(
      std::abs(frame.origin.x) <= 1e8 && std::abs(frame.origin.y) <= 1e8 && std::isfinite(frame.origin.yaw),
      "a grid's origin must be finite and within 100,000 km");
  if (frame.width > kMaxSide || frame.height > kMaxSide || static_cast<int64_t>(frame.size()) > kMaxCells) {
    throw Error(Fault::over_limit,
                fmt::format("a grid of {} x {} cells is too large", frame.width, frame.height),
                fmt::format("The limits are {} cells a side and {} cells a floor.", kMaxSide, kMaxCells));
  }
}

}  // namespace errand::grid
