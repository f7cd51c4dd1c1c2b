#include "drivers/simulator/vision/render.h"

#include <algorithm>

namespace errand::vision {
namespace {

constexpr double kCameraHeight = 1.0;
constexpr double kCeilingHeight = 2.5;
// Light fades with distance, which also hides detail that is finer than a pixel.
constexpr double kHazeMetres = 14;
constexpr double kHazeGrey = 110;

// A number from 0 to 1 that is the same all over one square of the floor plan.
double lot_of(Point at, double side, uint64_t salt) {
  // The squares are set off from round coordinates, where walls tend to lie.
  constexpr double kOffset = 0.371;
  uint64_t bits = salt * 0xD6E8FEB86659FD93;
  for (const double coordinate : {at.x, at.y}) {
    bits = (bits ^ static_cast<uint64_t>(std::llrint(coordinate / side + kOffset))) * 0x9E3779B97F4A7C15;
    bits ^= bits >> 29;
  }
  return static_cast<double>(bits * 0xBF58476D1CE4E5B9 >> 40) / (1 << 24);
}

// An upright strip of wall.
struct WallStrip {
  double panel_grey;
  double panel_top;
  double poster_grey;
  double poster_bottom;
  double poster_top;

  WallStrip(Point at, uint64_t decor)
      : panel_grey(50 + 170 * lot_of(at, 0.9, decor + 1)),
        panel_top(0.6 + 1.7 * lot_of(at, 0.9, decor + 2)),
        poster_grey(20 + 220 * lot_of(at, 0.55, decor + 3)),
        poster_bottom(0.3 + 1.4 * lot_of(at, 0.55, decor + 4)),
        poster_top(poster_bottom + 1.2 * lot_of(at, 0.55, decor + 5) - 0.4) {}

  double grey(double height) const {
    if (height > poster_bottom && height < poster_top) return poster_grey;
    return height < panel_top ? panel_grey : 185;
  }
};

double ceiling_grey(Point at, uint64_t decor) {
  return lot_of(at, 0.6, decor + 6) < 0.2 ? 255 : 150;
}

double floor_grey(Point at, uint64_t decor) {
  return 70 + 12 * lot_of(at, 0.5, decor + 7);
}

}  // namespace

Picture render_view(const Pose& camera, const WallFinder& wall_distance, uint64_t decor) {
  decor *= 8;  // so that no two decors share a salt
  const double focal_length = kRenderedWidth / 2.0 / std::tan(kRenderedFieldOfView / 2);
  Picture picture{kRenderedWidth, kRenderedHeight,
                  std::vector<uint8_t>(size_t{kRenderedWidth} * kRenderedHeight)};
  for (int x = 0; x < kRenderedWidth; ++x) {
    // Depths are measured straight ahead, and `ray` is the step across the floor for each metre of depth.
    const Point ray =
        Pose{0, 0, camera.yaw}.to_parent(Point{1, ((kRenderedWidth - 1) / 2.0 - x) / focal_length});
    const double wall_depth = wall_distance(bearing({}, ray)) / norm(ray);
    const WallStrip wall(camera.position() + ray * wall_depth, decor);
    for (int y = 0; y < kRenderedHeight; ++y) {
      const double rise = ((kRenderedHeight - 1) / 2.0 - y) / focal_length;
      const double depth = std::min(wall_depth, ((rise > 0 ? kCeilingHeight : 0) - kCameraHeight) / rise);
      const Point at = camera.position() + ray * depth;
      const double grey = depth == wall_depth ? wall.grey(kCameraHeight + rise * depth)
                          : rise > 0          ? ceiling_grey(at, decor)
                                              : floor_grey(at, decor);
      const double haze = std::min(1.0, depth / kHazeMetres);
      picture.pixels[y * kRenderedWidth + x] = static_cast<uint8_t>(grey + (kHazeGrey - grey) * haze);
    }
  }
  return picture;
}

}  // namespace errand::vision
