// Morphological closing and opening, and a filter on the shapes of connected components.
#include "lib/rooms/clutter.h"

#include <opencv2/imgproc.hpp>
#include <vector>

#include "lib/base/cancel.h"

namespace errand::rooms {
namespace {

// Lengths are in metres.
constexpr double kShortestWall = 0.7;        // longer than a chair or a bin
constexpr double kShortestBentWall = 1.05;   // longer than an armchair, which is hollow on a map
constexpr double kThinnestFurniture = 0.45;  // thicker than a wall that stands free
constexpr double kWidestFurniture = 2.5;     // a wider block is a shaft or a shut room
constexpr double kBlockFill = 0.6;           // share of its bounding box that a round table exceeds
constexpr double kWidestCrack = 0.2;         // no robot passes
constexpr double kThinnestShadow = 0.35;     // a thinner unknown strip is the inside of a wall
constexpr int kHitBlur = 2;                  // pixels of unknown that may lie before a hit

// Of the odd number of pixels that is next above `width`.
cv::Mat kernel(cv::MorphShapes shape, double width, double pixel_size) {
  const int side = 2 * static_cast<int>(width / 2 / pixel_size + 0.4) + 1;
  return cv::getStructuringElement(shape, {side, side});
}

bool touches_edge(const cv::Rect& box, const cv::Size& size) {
  return box.x == 0 || box.y == 0 || box.br().x == size.width || box.br().y == size.height;
}

// A wall is thin, or bent so that it fills little of its bounding box. Furniture is a block.
bool is_furniture(const cv::Mat1b& piece, double pixel_size) {
  std::vector<std::vector<cv::Point>> outlines;
  cv::findContours(piece, outlines, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_SIMPLE);
  const cv::Size2f box = cv::minAreaRect(outlines.front()).size;
  const double length = (std::max(box.width, box.height) + 1) * pixel_size;
  const double width = (std::min(box.width, box.height) + 1) * pixel_size;
  if (length < kShortestWall) return true;
  if (width > kWidestFurniture || width < kThinnestFurniture + pixel_size) return false;
  return cv::contourArea(outlines.front()) > kBlockFill * box.area() || length < kShortestBentWall;
}

void erase_clutter(cv::Mat1b& solid, double pixel_size) {
  cv::Mat1i pieces;
  cv::Mat1i stats;
  cv::Mat centres;
  const int count = cv::connectedComponentsWithStats(solid, pieces, stats, centres, 8);
  std::vector<bool> clutter(count, false);
  for (int piece = 1; piece < count; ++piece) {
    poll_cancel();
    const cv::Rect box(stats(piece, cv::CC_STAT_LEFT), stats(piece, cv::CC_STAT_TOP),
                       stats(piece, cv::CC_STAT_WIDTH), stats(piece, cv::CC_STAT_HEIGHT));
    if (touches_edge(box, solid.size())) continue;
    clutter[piece] = std::hypot(box.width, box.height) * pixel_size < kShortestWall ||
                     is_furniture(pieces(box) == piece, pixel_size);
  }
  for (int y = 0; y < solid.rows; ++y) {
    for (int x = 0; x < solid.cols; ++x) {
      if (clutter[pieces(y, x)]) solid(y, x) = 0;
    }
  }
}

}  // namespace

cv::Mat1b without_clutter(const cv::Mat1b& solid, double pixel_size, double true_size) {
  const cv::Mat crack = kernel(cv::MORPH_RECT, kWidestCrack, true_size);
  // Closing fuses the legs and shadows of a row of desks into one block, but also a chair to the wall behind
  // it. So clutter is looked for both with and without.
  cv::Mat1b walls;
  cv::morphologyEx(solid, walls, cv::MORPH_CLOSE, crack);
  erase_clutter(walls, pixel_size);
  walls &= solid;
  erase_clutter(walls, pixel_size);
  cv::morphologyEx(walls, walls, cv::MORPH_CLOSE, crack);
  erase_clutter(walls, pixel_size);
  return walls;
}

cv::Mat1b seen_pixels(const cv::Mat1b& solid, const cv::Mat1b& hits, double true_size) {
  cv::Mat1b thin;
  cv::morphologyEx(solid, thin, cv::MORPH_TOPHAT, kernel(cv::MORPH_ELLIPSE, kThinnestShadow, true_size));
  cv::Mat1b seen;
  cv::dilate(hits, seen, cv::Mat(), {-1, -1}, kHitBlur);
  return seen | thin;
}

}  // namespace errand::rooms
