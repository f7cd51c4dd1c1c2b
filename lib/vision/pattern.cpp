#include "lib/vision/pattern.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>
#include <numeric>

#include "lib/vision/edges.h"

namespace errand::vision {
namespace {

// Of the mean view. Not all of it goes, or a route of a few like frames would have nothing left.
constexpr float kShareRemoved = 0.8F;
// Cells to an element of a thumbnail.
constexpr int kPooledColumns = 2;
constexpr int kPooledRows = 4;

// Of the mean of the cells around, the share that a cell loses. Broad patches, such as a cluttered side
// and a bare one, recur all over a building and change with the light; the detail within them does not.
constexpr float kSurroundShare = 0.9F;
// Of each of the two cells that continue an edge, the share that it loses. A long line looks the same
// from many places, and its ends do not.
constexpr float kEndStopShare = 0.2F;
// Of the opposite gradient, the share that a direction gains. A window is brighter than its wall by day
// and darker by night, but the sign of most edges holds.
constexpr float kOppositeShare = 0.18F;

// Strengths in sixteenths, which leaves room in 16 bits for a sum of 135.
using Levels = std::array<int16_t, kViewSize>;
constexpr int kLevelsPerStrength = 16;

// A cell without even noise is overexposed. It may hide anything, so it speaks neither for nor against.
Mask visible_cells(const View& view, Mask mask) {
  for (int cell = 0; cell < kCells; ++cell) {
    uint64_t strengths = 0;
    std::memcpy(&strengths, &view[static_cast<size_t>(cell) * kDirections], kDirections);
    // The top byte of this product is the sum of the eight.
    const uint64_t sum = strengths * 0x0101010101010101 >> 56;
    mask[cell] = sum > kDirections && mask[cell];
  }
  return mask;
}

void clear_hidden(Levels& values, const Mask& visible) {
  for (int cell = 0; cell < kCells; ++cell) {
    const auto mask = static_cast<int16_t>(-int{visible[cell]});
    int16_t* own = &values[static_cast<size_t>(cell) * kDirections];
    for (int i = 0; i < kDirections; ++i) own[i] = static_cast<int16_t>(own[i] & mask);
  }
}

Levels less_mean(const View& view, const Mask& visible, const Levels& mean) {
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

// In 16 bits, as the high half of a product, which every processor has a vector instruction for.
int16_t share_of(int value, float share) {
  return static_cast<int16_t>(static_cast<int16_t>(value) * static_cast<int16_t>(share * 65536) >> 16);
}

Levels centre_surround(const Levels& values) {
  Levels detail = summed_over_nine(summed_over_nine(values));
  for (int i = 0; i < kViewSize; ++i)
    detail[i] = static_cast<int16_t>(values[i] - share_of(detail[i], kSurroundShare / (9 * 9)));
  return detail;
}

Levels with_opposites(const Levels& values) {
  Levels mixed;
  for (int cell = 0; cell < kViewSize; cell += kDirections) {
#pragma GCC unroll 8
    for (int i = 0; i < kDirections; ++i) {
      const int16_t opposite = values[cell + (i + kDirections / 2) % kDirections];
      mixed[cell + i] = static_cast<int16_t>(values[cell + i] + share_of(opposite, kOppositeShare));
    }
  }
  return mixed;
}

Levels end_stopped(const Levels& values) {
  // Columns and rows along the edge of each gradient. Opposite gradients have the same.
  constexpr std::array<std::array<int, 2>, kDirections / 2> kAlong = {{{0, 1}, {1, -1}, {1, 0}, {1, 1}}};
  // All bits for the gradients that have each edge, so that a cell is one vector.
  static constexpr auto kHasEdge = [] {
    std::array<std::array<int16_t, kDirections>, kDirections / 2> masks{};
    for (size_t i = 0; i < kDirections; ++i) masks[i % masks.size()][i] = -1;
    return masks;
  }();
  Levels stopped;
  for (int column = 0; column < kColumns; ++column) {
    const std::array columns = {std::max(column - 1, 0), column, std::min(column + 1, kColumns - 1)};
    for (int row = 0; row < kRows; ++row) {
      const std::array rows = {std::max(row - 1, 0), row, std::min(row + 1, kRows - 1)};
      const auto at = [&](int across, int down) {
        return columns[1 + across] * kColumnSize + rows[1 + down] * kDirections;
      };
      std::array<int16_t, kDirections> ends{};
#pragma GCC unroll 4
      for (size_t edge = 0; edge < kAlong.size(); ++edge) {
        const auto [across, down] = kAlong[edge];
        const int16_t* before = &values[at(-across, -down)];
        const int16_t* after = &values[at(across, down)];
        for (int i = 0; i < kDirections; ++i)
          ends[i] = static_cast<int16_t>(ends[i] | ((before[i] + after[i]) & kHasEdge[edge][i]));
      }
      const int own = at(0, 0);
      for (int i = 0; i < kDirections; ++i)
        stopped[own + i] = static_cast<int16_t>(values[own + i] - share_of(ends[i], kEndStopShare));
    }
  }
  return stopped;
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

Pattern pattern_of(const Levels& values, const Mask& visible) {
  Levels detail = end_stopped(with_opposites(centre_surround(values)));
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

// The cells move round the middle, read bilinearly, and the gradients turn with them.
Levels rolled(const Levels& values, float radians) {
  constexpr Point kMiddle{(kColumns - 1) / 2.0, (kRows - 1) / 2.0};
  const float turned = std::abs(radians) * kDirections / (2 * std::numbers::pi_v<float>);
  const int neighbour = radians > 0 ? kDirections - 1 : 1;
  const auto between = [](float from, float to, float share) { return from + (to - from) * share; };
  // Each cell twice, so that the neighbouring directions lie in a row too.
  std::array<std::array<float, size_t{2} * kDirections>, kCells> moved;
  for (int cell = 0; cell < kCells; ++cell) {
    const int column = cell / kRows;
    const int row = cell % kRows;
    const Point from{column + radians * (row - kMiddle.y), row - radians * (column - kMiddle.x)};
    const auto x = static_cast<float>(std::clamp(from.x, 0.0, kColumns - 1.001));
    const auto y = static_cast<float>(std::clamp(from.y, 0.0, kRows - 1.001));
    const auto first_column = static_cast<int>(x);
    const auto first_row = static_cast<int>(y);
    const int16_t* left = &values[first_column * kColumnSize + first_row * kDirections];
    const int16_t* right = left + kColumnSize;
    const float across = x - static_cast<float>(first_column);
    const float down = y - static_cast<float>(first_row);
    for (int i = 0; i < kDirections; ++i) {
      moved[cell][i] = moved[cell][i + kDirections] =
          between(between(left[i], left[i + kDirections], down),
                  between(right[i], right[i + kDirections], down), across);
    }
  }
  // A loop of its own, or each read would stall on the write just before it.
  Levels result;
  for (int cell = 0; cell < kCells; ++cell) {
    for (int i = 0; i < kDirections; ++i)
      result[cell * kDirections + i] = rounded(between(moved[cell][i], moved[cell][i + neighbour], turned));
  }
  return result;
}

Levels levels_of(const View& view) {
  Levels levels;
  for (int i = 0; i < kViewSize; ++i) levels[i] = static_cast<int16_t>(view[i] * kLevelsPerStrength);
  return levels;
}

// With nothing taken out but its own mean level.
Pattern whole_pattern(Levels values, const Mask& visible) {
  clear_hidden(values, visible);
  const auto count = static_cast<int>(std::ranges::count(visible, true)) * kDirections;
  const int level = std::reduce(values.begin(), values.end(), 0) / std::max(1, count);
  for (int16_t& value : values) value = static_cast<int16_t>(value - level);
  clear_hidden(values, visible);
  return pattern_of(values, visible);
}

}  // namespace

float correlation(const Pattern& one, const Pattern& other) {
  return static_cast<float>(std::inner_product(one.begin(), one.end(), other.begin(), 0)) / kUnitProduct;
}

Background::Background(std::span<const View> sample, Lens lens) : lens_(lens) {
  std::array<float, kViewSize> mean{};
  for (const View& view : sample) {
    for (int i = 0; i < kViewSize; ++i)
      mean[i] += static_cast<float>(view[i]) / static_cast<float>(sample.size());
  }
  const float level = std::accumulate(mean.begin(), mean.end(), 0.0F) / kViewSize;
  for (int i = 0; i < kViewSize; ++i)
    mean_[i] = rounded(kLevelsPerStrength * std::lerp(level, mean[i], kShareRemoved));
  mean_pattern_ = whole_pattern(mean_, mask_of(lens, kOwnView));
}

float Background::visible_share(const Descriptor& frame) const {
  const Mask& mask = mask_of(lens_, kOwnView);
  return static_cast<float>(std::ranges::count(visible_cells(frame.view(kOwnView), mask), true)) /
         static_cast<float>(std::ranges::count(mask, true));
}

Pattern Background::pattern(const Descriptor& frame, int view, float roll) const {
  const View strengths = frame.view(view);
  const Mask visible = visible_cells(strengths, mask_of(lens_, view));
  const Levels rest = less_mean(strengths, visible, mean_);
  return pattern_of(roll == 0 ? rest : rolled(rest, roll), visible);
}

float Background::resemblance(const Descriptor& frame, int view) const {
  const View strengths = frame.view(view);
  const Mask visible = visible_cells(strengths, mask_of(lens_, view));
  return correlation(whole_pattern(levels_of(strengths), visible), mean_pattern_);
}

Thumbnail Background::thumbnail(const Descriptor& frame, int view) const {
  const View strengths = frame.view(view);
  const Mask& mask = mask_of(lens_, frame.has_sidesteps() ? view : kOwnView);
  const Levels rest = with_opposites(less_mean(strengths, visible_cells(strengths, mask), mean_));
  std::array<int16_t, kThumbnailSize> pooled{};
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
  const float scale = kThumbnailLength / std::sqrt(squares);
  Thumbnail thumbnail;
  for (int i = 0; i < kThumbnailSize; ++i)
    thumbnail[i] = narrowed(rounded(static_cast<float>(pooled[i]) * scale));
  return thumbnail;
}

}  // namespace errand::vision
