#include "lib/rooms/clutter.h"

#include <opencv2/imgproc.hpp>
#include <vector>

#include "lib/base/cancel.h"

namespace errand::rooms {
namespace {

constexpr double kShortestWall = 0.7;
constexpr double kThinnestFurniture = 0.45;
constexpr double kWidestFurniture = 2.5;
constexpr double kWidestCrack = 0.2;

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
  return cv::contourArea(outlines.front()) > 0.6 * box.area() || length < 1.5 * kShortestWall;
}

}  // namespace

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

void mend_walls(cv::Mat1b& solid, double pixel_size) {
  const int side = 2 * static_cast<int>(kWidestCrack / 2 / pixel_size + 0.4) + 1;
  cv::morphologyEx(solid, solid, cv::MORPH_CLOSE, cv::getStructuringElement(cv::MORPH_RECT, {side, side}));
}

}  // namespace errand::rooms
