#include "lib/vision/picture.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::vision {
namespace {

constexpr int kLongestSide = 1 << 16;

// Calls visit(source, target, weight) for every overlap of two divisions of one length. The weights of
// a target add up to 1.
template <typename Visit>
void for_each_overlap(int64_t sources, int64_t targets, Visit visit) {
  const float unit = 1.0F / static_cast<float>(sources);
  for (int64_t source = 0, target = 0, reached = 0; source < sources;) {
    const int64_t source_end = (source + 1) * targets;
    const int64_t target_end = (target + 1) * sources;
    const int64_t end = std::min(source_end, target_end);
    visit(source, target, static_cast<float>(end - reached) * unit);
    reached = end;
    if (end == source_end) ++source;
    if (end == target_end) ++target;
  }
}

}  // namespace

Frame::Frame(Bytes pixels, int64_t width, int64_t height)
    : pixels_(pixels), width_(static_cast<int>(width)), height_(static_cast<int>(height)) {
  if (width < kSmallestSide || height < kSmallestSide) {
    throw Error(Fault::bad_argument,
                fmt::format("a frame of {} x {} pixels is too small: the least is {} a side", width, height,
                            kSmallestSide));
  }
  if (width > kLongestSide || height > kLongestSide || width * height > kMostPixels) {
    throw Error(Fault::over_limit,
                fmt::format("a frame of {} x {} pixels is over the limit of {} a side or {} in all", width,
                            height, kLongestSide, kMostPixels));
  }
  if (static_cast<int64_t>(pixels.size()) != width * height) {
    throw Error(Fault::bad_argument,
                fmt::format("a frame of {} x {} pixels has {} bytes, not {}", width, height, width * height,
                            pixels.size()),
                "Send grey pixels, a byte each, row by row from the top.");
  }
}

std::vector<float> resample(Bytes line, int count) {
  std::vector<float> means(count);
  for_each_overlap(static_cast<int64_t>(line.size()), count, [&](int64_t from, int64_t to, float weight) {
    means[to] += weight * static_cast<float>(line[from]);
  });
  return means;
}

std::vector<float> resample(const Frame& frame, int width, int height) {
  std::vector<float> means(static_cast<size_t>(width) * height);
  for_each_overlap(frame.height(), height, [&](int64_t from, int64_t to, float weight) {
    poll_cancel();
    const std::vector<float> row = resample(Bytes(frame.row(static_cast<int>(from)), frame.width()), width);
    for (int x = 0; x < width; ++x) means[to * width + x] += weight * row[x];
  });
  return means;
}

}  // namespace errand::vision
