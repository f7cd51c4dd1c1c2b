#include "lib/vision/borders.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lib/base/error.h"

namespace errand::vision {

Borders cut_borders(const Frame& frame, double inset) {
  require(inset >= 0 && inset < 0.5, "the inset must be at least 0 and less than 0.5");
  const int left = static_cast<int>(inset * frame.width());
  const int top = static_cast<int>(inset * frame.height());
  const int right = frame.width() - 1 - left;
  const int bottom = frame.height() - 1 - top;
  Borders borders;
  borders[kCeiling].assign(frame.row(top) + left, frame.row(top) + right + 1);
  borders[kFloor].assign(frame.row(bottom) + left, frame.row(bottom) + right + 1);
  for (int y = top; y <= bottom; ++y) {
    borders[kLeftWall].push_back(frame.row(y)[left]);
    borders[kRightWall].push_back(frame.row(y)[right]);
  }
  return borders;
}

Projection project(const Borders& borders) {
  Projection means{};
  std::ranges::transform(borders, means.begin(), [](const std::vector<uint8_t>& line) {
    return static_cast<float>(std::accumulate(line.begin(), line.end(), 0.0) /
                              static_cast<double>(line.size()));
  });
  return means;
}

std::vector<uint8_t> unroll(Borders borders) {
  constexpr int kLevelLength = 64;
  constexpr int kUprightLength = kUnrolledLength / 2 - kLevelLength;
  std::ranges::reverse(borders[kFloor]);
  std::ranges::reverse(borders[kLeftWall]);
  std::vector<uint8_t> row;
  for (const Line line : {kFloor, kLeftWall, kCeiling, kRightWall}) {
    const bool level = line == kFloor || line == kCeiling;
    for (const float mean : resample(borders[line], level ? kLevelLength : kUprightLength)) {
      row.push_back(static_cast<uint8_t>(std::lrint(mean)));
    }
  }
  return row;
}

}  // namespace errand::vision
