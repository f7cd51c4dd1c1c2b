#include "lib/rooms/barriers.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <utility>

#include "lib/base/cancel.h"
#include "lib/rooms/clutter.h"
#include "lib/rooms/doorways.h"
#include "lib/rooms/wall_lines.h"

namespace errand::rooms {
namespace {

// Lengths are in metres. Finer maps are shrunk to about this: a door needs no more.
constexpr double kPreferredPixel = 0.05;
// A coarser map draws walls and doors a cell wide whatever their size, so its cells count as this.
constexpr double kCoarsestPixel = 0.2;
// OpenCV cannot be interrupted, so it sees one window at a time. The margin holds the widest bay.
constexpr int kWindowSide = 512;  // pixels
constexpr double kWindowMargin = 10.0;
// Mappers leave a rim of unknown cells this deep before a wall.
constexpr double kUnknownRim = 0.15;
// Edges with less floor before them are those of rays and specks.
constexpr double kFloorBeforeWall = 0.6;
// The share of the floor's edges that were hit is above a half on laser maps, and below a third in grey
// drawings.
constexpr double kLeastMarked = 0.4;

bool is_solid(uint8_t value) {
  return !grid::is_open(value);
}
bool is_hit(uint8_t value) {
  return is_solid(value) && value != grid::kUnknown;
}

bool marks_its_walls(const grid::OccupancyGrid& map) {
  double edges = 0;
  double hits = 0;
  for (int y = 0; y < map.frame.height; ++y) {
    poll_cancel();
    int floor = 0;
    for (int x = 0; x < map.frame.width; ++x) {
      if (!is_solid(map.at({x, y}))) {
        ++floor;
      } else if (std::exchange(floor, 0) * map.frame.resolution >= kFloorBeforeWall) {
        ++edges;
        if (was_hit(map, {x, y}, {1, 0})) ++hits;
      }
    }
  }
  return hits > kLeastMarked * edges;
}

// A pixel is set if any of its cells passes, so that thin walls survive shrinking.
template <bool (*kTest)(uint8_t)>
cv::Mat1b pixels_where(const grid::OccupancyGrid& map, const cv::Rect& window, int shrink) {
  cv::Mat1b solid(window.size(), 0);
  const int right = std::min(window.br().x * shrink, map.frame.width);
  const int top = std::min(window.br().y * shrink, map.frame.height);
  for (int y = window.y * shrink; y < top; ++y) {
    poll_cancel();
    uint8_t* row = solid[y / shrink - window.y];
    for (int x = window.x * shrink; x < right; ++x) {
      if (kTest(map.at({x, y}))) row[x / shrink - window.x] = 255;
    }
  }
  return solid;
}

// Moves lines by `shift`, and adds to `out` those whose middle then lies in the box.
void copy_inside(const std::vector<Doorway>& lines, Point shift, const cv::Rect& box,
                 std::vector<Doorway>& out) {
  for (const Doorway& line : lines) {
    if (box.contains(to_pixel((line.a + line.b) * 0.5 + shift)))
      out.push_back({line.a + shift, line.b + shift, line.kind});
  }
}

}  // namespace

bool was_hit(const grid::OccupancyGrid& map, grid::Cell cell, grid::Cell step) {
  constexpr int kMostSteps = 16;  // bounds the time on very fine maps
  for (int i = 0; i < kMostSteps && map.frame.contains(cell) && i * map.frame.resolution < kUnknownRim; ++i) {
    if (is_hit(map.at(cell))) return true;
    cell = {cell.x + step.x, cell.y + step.y};
  }
  return false;
}

Barriers::Barriers(const grid::OccupancyGrid& map)
    : shrink_(static_cast<int>(
          std::clamp(kPreferredPixel / map.frame.resolution + 0.5, 1.0, 1.0 * grid::kMaxSide))),
      width_((map.frame.width + shrink_ - 1) / shrink_),
      height_((map.frame.height + shrink_ - 1) / shrink_),
      walls_are_marked_(marks_its_walls(map)),
      pixels_(std::make_unique_for_overwrite<uint8_t[]>(static_cast<size_t>(width_) * height_)) {
  cv::setNumThreads(0);
  const double true_size = std::max(map.frame.resolution * shrink_, kPreferredPixel / 2);
  const double pixel_size = std::min(true_size, kCoarsestPixel);
  const int margin = cvCeil(kWindowMargin / pixel_size);
  const cv::Rect whole(0, 0, width_, height_);
  cv::Mat1b barriers(height_, width_, pixels_.get());

  std::vector<Doorway> gaps;
  std::vector<Doorway> doorways;
  for (int y = 0; y < height_; y += kWindowSide) {
    for (int x = 0; x < width_; x += kWindowSide) {
      const cv::Rect inner = cv::Rect(x, y, kWindowSide, kWindowSide) & whole;
      const cv::Rect window = (inner - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin)) & whole;
      const cv::Mat1b solid = pixels_where<is_solid>(map, window, shrink_);
      if (cv::countNonZero(solid) == window.area()) {
        barriers(inner) = static_cast<uint8_t>(Barrier::wall);
        continue;
      }
      const cv::Mat1b hits = pixels_where<is_hit>(map, window, shrink_);
      const PlanImage walls(without_clutter(solid, pixel_size, true_size), pixel_size);
      walls.pixels()(inner - window.tl()).copyTo(barriers(inner));
      const WallFaces faces(walls, seen_pixels(solid, walls_are_marked_ ? hits : solid, true_size),
                            hits & ~walls.pixels());
      const Point corner = to_point(window.tl());
      std::vector<Doorway> shut = gaps_in_wall_lines(walls, faces);
      copy_inside(shut, corner, inner, gaps);
      // A window that sees only a part of a long wall may miss a gap that its neighbour found.
      copy_inside(gaps, corner * -1, cv::Rect({}, window.size()), shut);
      copy_inside(find_doorways(walls, faces, shut), corner, inner, doorways);
    }
  }
  doorways.insert(doorways.end(), gaps.begin(), gaps.end());
  for (const Doorway& line : doorways) {
    poll_cancel();
    cv::line(barriers, to_pixel(line.a), to_pixel(line.b), static_cast<uint8_t>(line.kind));
  }
}

}  // namespace errand::rooms
