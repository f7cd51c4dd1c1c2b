#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace errand::vision {

using Bytes = std::span<const uint8_t>;

constexpr int kSmallestSide = 8;
constexpr int64_t kMostPixels = int64_t{1} << 28;

// Grey pixels, a byte each, row by row from the top.
struct Picture {
  int width = 0;
  int height = 0;
  std::vector<uint8_t> pixels;
};

// A camera's picture, which somebody else holds.
class Frame {
 public:
  // Throws unless the size is within the limits and fits the pixels.
  Frame(Bytes pixels, int64_t width, int64_t height);
  explicit Frame(const Picture& picture) : Frame(picture.pixels, picture.width, picture.height) {}

  int width() const { return width_; }
  int height() const { return height_; }
  const uint8_t* row(int y) const { return pixels_.data() + static_cast<size_t>(y) * width_; }

 private:
  Bytes pixels_;
  int width_;
  int height_;
};

// `count` values, each the mean of its equal share of the line.
std::vector<float> resample(Bytes line, int count);
// The same in both directions, row by row.
std::vector<float> resample(const Frame& frame, int width, int height);

}  // namespace errand::vision
