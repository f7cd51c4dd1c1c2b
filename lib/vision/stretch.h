#pragma once

#include <optional>

#include "lib/base/geometry.h"
#include "lib/vision/appearance.h"

namespace errand::vision {

// Frames of a route at which a window may end.
struct Stretch {
  const Appearance* route = nullptr;
  int first = 0;
  int last = 0;
  // How many of the route's frames the robot is expected to pass from one frame of its own to the next.
  double step = 1;
  // If the route lies on a floor: which, and the pose of each of its frames.
  std::optional<int64_t> floor = std::nullopt;
  std::span<const std::optional<Pose>> poses = {};

  int size() const { return last - first + 1; }
};

// Whether two frames are no more than `widths` places apart. Routes that share a corridor, and a route that
// passes twice, have frames that are one place.
bool same_place(const Stretch& one, int frame, const Stretch& another, int other_frame, int widths = 1);

}  // namespace errand::vision
