#include "lib/vision/pattern.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

namespace errand::vision {
namespace {

// Not all of the mean view goes, or a route of a few like frames would have nothing left.
constexpr float kShareRemoved = 0.9F;
constexpr int kPooledColumns = 2;
constexpr int kPooledRows = 4;

// Strengths in sixteenths, which leaves room in 16 bits for a sum of 135.
using Levels = std::array<int16_t, kViewSize>;
constexpr int kLevelsPerStrength = 16;

// A cell without even noise is overexposed. It may hide anything, so it speaks neither for nor against.
Cover visible_cells(const View& view, Cover cover) {
  for (int cell = 0; cell < kCells; ++cell) {
    uint64_t strengths = 0;
    std::memcpy(&strengths, &view[static_cast<size_t>(cell) * kDirections], kDirections);
    // The top byte of this product is the sum of the eight.
    const uint64_t sum = strengths * 0x0101010101010101 >> 56;
    cover[cell] = sum > kDirections && cover[cell];
  }
  return cover;
}

void clear_hidden(Levels& values, const Cover& visible) {
  for (int cell = 0; cell < kCells; ++cell) {
    const auto mask = static_cast<int16_t>(-int{visible[cell]});
    int16_t* own = &values[static_cast<size_t>(cell) * kDirections];
    for (int i = 0; i < kDirections; ++i) own[i] = static_cast<int16_t>(own[i] & mask);
  }
}

Levels less_mean(const View& view, const Cover& visible, const Levels& mean) {
  Levels rest;
  for (int i = 0; i < kViewSize; ++i) rest[i] = static_cast<int16_t>(view[i] * kLevelsPerStrength - mean[i]);
  clear_hidden(rest, visible);
  return rest;
}

// Each value plus those one step before and after it in its line. At an end, it counts twice.
template <int kStep, int kLine>
Levels summed_with_neighbours(const Levels& values) {
  Levels sums;
  for (int start = 0; start < kViewSize; start += kLine) {
    const auto add = [&](int at, int before, int after) {
      sums[at] = static_cast<int16_t>(values[at - before] + values[at] + values[at + after]);
    };
    for (int i = 0; i < kStep; ++i) add(start + i, 0, kStep);
    for (int i = kStep; i < kLine - kStep; ++i) add(start + i, kStep, kStep);
    for (int i = kLine - kStep; i < kLine; ++i) add(start + i, kStep, 0);
  }
  return sums;
}

Levels summed_over_nine(const Levels& values) {
  return summed_with_neighbours<kColumnSize, kViewSize>(
      summed_with_neighbours<kDirections, kColumnSize>(values));
}

// Takes from each cell 0.6 of the weighted mean of those around it. Broad patches, such as a cluttered
// side and a bare one, recur all over a building; the detail within them does not.
Levels detail_of(const Levels& values) {
  constexpr int16_t kDivisor = 9 * 9 * 10 / 6;
  Levels detail = summed_over_nine(summed_over_nine(values));
  for (int i = 0; i < kViewSize; ++i) detail[i] = static_cast<int16_t>(values[i] - detail[i] / kDivisor);
  return detail;
}

// Factors that even out the cells in part, and give the whole the length of a pattern.
std::array<float, kCells> cell_scales(const Levels& values) {
  std::array<float, kCells> lengths;
  for (int cell = 0; cell < kCells; ++cell) {
    const int16_t* own = &values[static_cast<size_t>(cell) * kDirections];
    lengths[cell] = static_cast<float>(std::inner_product(own, own + kDirections, own, 0));
  }
  for (float& length : lengths) length = std::sqrt(length);
  const float mean = std::reduce(lengths.begin(), lengths.end(), 1e-3F) / kCells;
  std::array<float, kCells> scales;
  for (int cell = 0; cell < kCells; ++cell) scales[cell] = 1 / (lengths[cell] + mean);
  for (int cell = 0; cell < kCells; ++cell) lengths[cell] *= scales[cell];
  const float whole =
      std::sqrt(std::transform_reduce(lengths.begin(), lengths.end(), lengths.begin(), 1e-6F));
  for (float& scale : scales) scale *= kPatternLength / whole;
  return scales;
}

// Rounding by truncation of a positive number lets the compiler use vectors.
int16_t rounded(float value) {
  constexpr int kLift = 1024;
  return static_cast<int16_t>(static_cast<int>(value + (kLift + 0.5F)) - kLift);
}

int8_t narrowed(int16_t value) {
  return static_cast<int8_t>(std::clamp<int16_t>(value, -INT8_MAX, INT8_MAX));
}

}  // namespace

float visible_share(const Descriptor& frame) {
  const Cover& cover = frame.cover(kOwnView);
  return static_cast<float>(std::ranges::count(visible_cells(frame.view(kOwnView), cover), true)) /
         static_cast<float>(std::ranges::count(cover, true));
}

Background::Background(std::span<const View> sample) {
  std::array<float, kViewSize> mean{};
  for (const View& view : sample) {
    for (int i = 0; i < kViewSize; ++i)
      mean[i] += static_cast<float>(view[i]) / static_cast<float>(sample.size());
  }
  const float level = std::accumulate(mean.begin(), mean.end(), 0.0F) / kViewSize;
  for (int i = 0; i < kViewSize; ++i)
    mean_[i] = rounded(kLevelsPerStrength * std::lerp(level, mean[i], kShareRemoved));
}

Pattern Background::pattern(const Descriptor& frame, int view) const {
  const View strengths = frame.view(view);
  const Cover visible = visible_cells(strengths, frame.cover(view));
  Levels detail = detail_of(less_mean(strengths, visible, mean_));
  clear_hidden(detail, visible);
  const std::array<float, kCells> scales = cell_scales(detail);
  for (int cell = 0; cell < kCells; ++cell) {
    int16_t* own = &detail[static_cast<size_t>(cell) * kDirections];
    for (int i = 0; i < kDirections; ++i) own[i] = rounded(static_cast<float>(own[i]) * scales[cell]);
  }
  Pattern by_cell;
  for (int i = 0; i < kViewSize; ++i) by_cell[i] = narrowed(detail[i]);
  Pattern sliced;
  for (int column = 0; column < kColumns; ++column) {
    for (int row = 0; row < kRows; ++row) {
      int8_t* to = &sliced[pattern_index(column, row, 0)];
      const int8_t* from = &by_cell[column * kColumnSize + row * kDirections];
#pragma GCC unroll 4
      for (size_t slice = 0; slice < kSlicesPerCell; ++slice)
        std::memcpy(to + slice * kSliceSize, from + 2 * slice, 2);
    }
  }
  return sliced;
}

Outline Background::outline(const Descriptor& frame, int view) const {
  const View strengths = frame.view(view);
  const Levels rest = less_mean(strengths, visible_cells(strengths, frame.cover(view)), mean_);
  std::array<int16_t, kOutlineSize> pooled{};
  for (int column = 0; column < kColumns; ++column) {
    for (int row = 0; row < kRows; ++row) {
      const int cell = column / kPooledColumns * (kRows / kPooledRows) + row / kPooledRows;
      for (int i = 0; i < kDirections; ++i) {
        int16_t& sum = pooled[cell * kDirections + i];
        sum = static_cast<int16_t>(sum + rest[column * kColumnSize + row * kDirections + i]);
      }
    }
  }
  const auto squares =
      static_cast<float>(std::inner_product(pooled.begin(), pooled.end(), pooled.begin(), 1));
  const float scale = kOutlineLength / std::sqrt(squares);
  Outline outline;
  for (int i = 0; i < kOutlineSize; ++i)
    outline[i] = narrowed(rounded(static_cast<float>(pooled[i]) * scale));
  return outline;
}

}  // namespace errand::vision
