#include "cli/recordings/raw_image.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "cli/io/words.h"
#include "lib/grid/occupancy_grid.h"

namespace errand::cli {
namespace {

// Where in a pixel its red, green and blue samples are. All three are the same where one sample is the luma.
struct PixelLayout {
  std::string_view encoding;
  size_t samples, red, green, blue;
  size_t sample_bytes = 1;
};

// The nv encodings start with a plane of luma. OpenCV's nameless colours are in its own order, blue first.
constexpr PixelLayout kPixelLayouts[] = {
    {"mono8", 1, 0, 0, 0},    {"8uc1", 1, 0, 0, 0},     {"nv12", 1, 0, 0, 0},     {"nv21", 1, 0, 0, 0},
    {"nv24", 1, 0, 0, 0},     {"yuv422", 2, 1, 1, 1},   {"uyvy", 2, 1, 1, 1},     {"yuv422_yuy2", 2, 0, 0, 0},
    {"yuyv", 2, 0, 0, 0},     {"rgb8", 3, 0, 1, 2},     {"bgr8", 3, 2, 1, 0},     {"8uc3", 3, 2, 1, 0},
    {"rgba8", 4, 0, 1, 2},    {"bgra8", 4, 2, 1, 0},    {"8uc4", 4, 2, 1, 0},     {"mono16", 1, 0, 0, 0, 2},
    {"16uc1", 1, 0, 0, 0, 2}, {"rgb16", 3, 0, 1, 2, 2}, {"bgr16", 3, 2, 1, 0, 2}, {"rgba16", 4, 0, 1, 2, 2},
    {"bgra16", 4, 2, 1, 0, 2}};

std::vector<uint16_t> luma_of(const ImageMessage& message, const PixelLayout& layout) {
  std::vector<uint16_t> luma;
  luma.reserve(size_t{message.width} * message.height);
  for (size_t y = 0; y < message.height; ++y) {
    const auto* pixel = reinterpret_cast<const uint8_t*>(message.pixels.data()) + y * message.step;
    const auto sample = [&](size_t index) -> unsigned {
      if (layout.sample_bytes == 1) return pixel[index];
      const uint8_t* pair = pixel + 2 * index;
      return message.big_endian ? pair[0] << 8 | pair[1] : pair[1] << 8 | pair[0];
    };
    for (size_t x = 0; x < message.width; ++x, pixel += layout.samples * layout.sample_bytes) {
      // Rec. 601, as for image files.
      luma.push_back(
          (299 * sample(layout.red) + 587 * sample(layout.green) + 114 * sample(layout.blue) + 500) / 1000);
    }
  }
  return luma;
}

// Any square of four pixels of a Bayer mosaic holds one red, two greens and one blue.
void blend_mosaic(std::vector<uint16_t>& luma, size_t width) {
  const std::vector<uint16_t> mosaic = luma;
  const size_t height = luma.size() / width;
  if (width < 2 || height < 2) return;
  for (size_t y = 0; y < height; ++y) {
    for (size_t x = 0; x < width; ++x) {
      const size_t corner = std::min(y, height - 2) * width + std::min(x, width - 2);
      luma[y * width + x] =
          (mosaic[corner] + mosaic[corner + 1] + mosaic[corner + width] + mosaic[corner + width + 1] + 2) / 4;
    }
  }
}

}  // namespace

GreyImage grey_of(const ImageMessage& message, std::string_view where) {
  std::string encoding = ascii_lower(message.encoding);
  const bool is_mosaic = encoding.starts_with("bayer_");
  if (is_mosaic) encoding = encoding.ends_with("16") ? "mono16" : "mono8";
  const auto* layout = std::ranges::find(kPixelLayouts, encoding, &PixelLayout::encoding);
  if (layout == std::end(kPixelLayouts)) {
    throw file_error(
        where, 0, fmt::format("the encoding {} is not mono, RGB, Bayer or YUV", excerpt(message.encoding)));
  }
  if (std::min(message.width, message.height) == 0 ||
      std::max(message.width, message.height) > grid::kMaxSide ||
      message.step < message.width * layout->samples * layout->sample_bytes ||
      message.pixels.size() < size_t{message.step} * message.height) {
    throw file_error(where, 0, "the image's pixels do not match its size");
  }
  std::vector<uint16_t> luma = luma_of(message, *layout);
  if (is_mosaic) blend_mosaic(luma, message.width);
  // Cameras put 10, 12 or 14 bits in a sample of 16, and do not say which.
  const int spare_bits = std::max(static_cast<int>(std::bit_width(std::ranges::max(luma))) - 8, 0);
  GreyImage image{static_cast<int>(message.width),
                  static_cast<int>(message.height),
                  std::vector<uint8_t>(luma.size()),
                  {}};
  std::ranges::transform(luma, image.grey.begin(), [&](uint16_t value) { return value >> spare_bits; });
  return image;
}

}  // namespace errand::cli
