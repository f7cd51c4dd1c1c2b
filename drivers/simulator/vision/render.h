#pragma once

#include <functional>

#include "lib/base/geometry.h"
#include "lib/vision/picture.h"

// Made-up camera views of a floor, for the simulator, the tests and the benchmark.
namespace errand::vision {

constexpr int kRenderedWidth = 160;
constexpr int kRenderedHeight = 120;
constexpr double kRenderedFieldOfView = std::numbers::pi / 2;

// Metres from the camera to the first wall along a heading.
using WallFinder = std::function<double(double heading)>;

// Walls get panels and posters, the ceiling lamps and the floor faint tiles, all fixed by their
// coordinates and by `decor`.
Picture render_view(const Pose& camera, const WallFinder& wall_distance, uint64_t decor);

}  // namespace errand::vision
