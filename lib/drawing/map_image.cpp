#include "lib/drawing/map_image.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "lib/base/cancel.h"

namespace errand::drawing {
namespace {

constexpr int kLongestImageSide = 3000;
constexpr size_t kMostCorners = 200'000;

grid::Frame merged(grid::Frame frame, int factor) {
  frame.width = (frame.width + factor - 1) / factor;
  frame.height = (frame.height + factor - 1) / factor;
  frame.resolution *= factor;
  return frame;
}

}  // namespace

MapImage::MapImage(const grid::Frame& frame)
    : cells_a_pixel_((std::max(frame.width, frame.height) - 1) / kLongestImageSide + 1),
      frame_(merged(frame, cells_a_pixel_)),
      shades_(frame_.size(), Shade::unknown) {}

void MapImage::paint(const grid::Tile& tile) {
  poll_cancel();
  tile.for_each_run([&](int y, int x0, int x1, size_t entry) {
    const grid::Column& column = tile.palette[entry];
    if (column.value == grid::kUnknown && column.solid.empty()) return;
    const Shade shade = grid::is_open(column.value) && column.solid.empty() ? Shade::open : Shade::wall;
    for (int x = x0 / cells_a_pixel_; x <= (x1 - 1) / cells_a_pixel_; ++x) {
      Shade& pixel = at(x, y / cells_a_pixel_);
      pixel = std::max(pixel, shade);
    }
  });
}

size_t MapImage::count_corners() const {
  size_t corners = 0;
  for (int y = 1; y < frame_.height; ++y) {
    poll_cancel();
    for (int x = 1; x < frame_.width; ++x) {
      const bool level = at(x, y) == at(x - 1, y) && at(x, y - 1) == at(x - 1, y - 1);
      const bool upright = at(x, y) == at(x, y - 1) && at(x - 1, y) == at(x - 1, y - 1);
      corners += !level && !upright;
    }
  }
  return corners;
}

void MapImage::simplify() {
  while (count_corners() > kMostCorners) {
    const grid::Frame half = merged(frame_, 2);
    std::vector<Shade> shades(half.size(), Shade::unknown);
    for (int y = 0; y < frame_.height; ++y) {
      poll_cancel();
      for (int x = 0; x < frame_.width; ++x) {
        Shade& pixel = shades[half.index({x / 2, y / 2})];
        pixel = std::max(pixel, at(x, y));
      }
    }
    cells_a_pixel_ *= 2;
    frame_ = half;
    shades_ = std::move(shades);
  }
}

Box MapImage::known_bounds() const {
  Box box;
  for (int y = 0; y < frame_.height; ++y) {
    poll_cancel();
    int first = 0;
    int end = frame_.width;
    while (first < end && at(first, y) == Shade::unknown) ++first;
    while (first < end && at(end - 1, y) == Shade::unknown) --end;
    if (first == end) continue;
    for (const double x : {first, end}) {
      for (const double edge : {y, y + 1}) box.include(frame_.to_floor({x, edge}));
    }
  }
  return box;
}

std::string MapImage::outline(Shade from) const {
  std::string data;
  // Runs that repeat from row to row become one rectangle: the first row of each, by its two ends.
  std::map<std::pair<int, int>, int> growing;
  for (int y = 0; y <= frame_.height; ++y) {
    poll_cancel();
    std::map<std::pair<int, int>, int> continued;
    for (int x = 0; y < frame_.height && x < frame_.width; ++x) {
      if (at(x, y) < from) continue;
      const int first = x;
      while (x < frame_.width && at(x, y) >= from) ++x;
      const auto earlier = growing.extract({first, x});
      continued.emplace_hint(continued.end(), std::pair(first, x), earlier ? earlier.mapped() : y);
    }
    for (const auto& [run, since] : growing) {
      data += fmt::format("M{0} {1}H{2}V{3}H{0}z", run.first, since, run.second, y);
    }
    growing = std::move(continued);
  }
  return data;
}

}  // namespace errand::drawing
