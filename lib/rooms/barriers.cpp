#include "lib/rooms/barriers.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "lib/base/cancel.h"
#include "lib/rooms/clutter.h"
#include "lib/rooms/doorways.h"

namespace errand::rooms {
namespace {

// Finer maps are shrunk to about this: a door needs no more.
constexpr double kPreferredPixel = 0.05;
// A coarser map draws walls and doors a cell wide whatever their size, so its cells count as this.
constexpr double kCoarsestPixel = 0.2;
// OpenCV cannot be interrupted, so it sees one window at a time. The margin holds the widest
// doorway and the walls on either side of it.
constexpr int kWindowSide = 512;
constexpr double kWindowMargin = 6.0;

// A pixel is solid if any of its cells is, so that thin walls survive shrinking.
cv::Mat1b solid_pixels(const grid::OccupancyGrid& map, const cv::Rect& window, int shrink) {
  cv::Mat1b solid(window.size(), 0);
  const int right = std::min(window.br().x * shrink, map.frame.width);
  const int top = std::min(window.br().y * shrink, map.frame.height);
  for (int y = window.y * shrink; y < top; ++y) {
    poll_cancel();
    uint8_t* row = solid[y / shrink - window.y];
    for (int x = window.x * shrink; x < right; ++x) {
      if (!grid::is_open(map.at({x, y}))) row[x / shrink - window.x] = 255;
    }
  }
  return solid;
}

}  // namespace

Barriers::Barriers(const grid::OccupancyGrid& map)
    : shrink_(static_cast<int>(
          std::clamp(kPreferredPixel / map.frame.resolution + 0.5, 1.0, 1.0 * grid::kMaxSide))),
      width_((map.frame.width + shrink_ - 1) / shrink_),
      height_((map.frame.height + shrink_ - 1) / shrink_),
      pixels_(std::make_unique_for_overwrite<uint8_t[]>(static_cast<size_t>(width_) * height_)) {
  cv::setNumThreads(0);
  const double true_size = std::max(map.frame.resolution * shrink_, kPreferredPixel / 2);
  const double pixel_size = std::min(true_size, kCoarsestPixel);
  const int margin = cvCeil(kWindowMargin / pixel_size);
  const cv::Rect whole(0, 0, width_, height_);
  cv::Mat1b barriers(height_, width_, pixels_.get());

  std::vector<Doorway> doorways;
  for (int y = 0; y < height_; y += kWindowSide) {
    for (int x = 0; x < width_; x += kWindowSide) {
      const cv::Rect inner = cv::Rect(x, y, kWindowSide, kWindowSide) & whole;
      const cv::Rect window = (inner - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin)) & whole;
      cv::Mat1b walls = solid_pixels(map, window, shrink_);
      erase_clutter(walls, pixel_size);
      mend_walls(walls, true_size);
      walls(inner - window.tl()).copyTo(barriers(inner));
      for (const Doorway& found : find_doorways(PlanImage(walls, pixel_size))) {
        const Doorway line{found.a + to_point(window.tl()), found.b + to_point(window.tl())};
        if (inner.contains(to_pixel((line.a + line.b) * 0.5))) doorways.push_back(line);
      }
    }
  }
  PlanImage closed(barriers, pixel_size);
  for (const Doorway& line : doorways) {
    poll_cancel();
    closed.draw_wall(line.a, line.b);
  }
}

}  // namespace errand::rooms
