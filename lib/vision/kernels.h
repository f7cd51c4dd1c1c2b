#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "lib/vision/pattern.h"

// The inner loops of matching, in the widest vector instructions that the running processor has.
namespace errand::vision {

// The whole frame may turn by a column. Each block may move by one more, and rise or fall by a row.
constexpr int kWidestShift = 2;

struct alignas(64) WidePattern : std::array<int16_t, kViewSize> {};

// The slices of a pattern by column, row and direction, with each block widened by the cells that a shift
// brings into it. Beyond the frame they are zeros.
constexpr int kSpreadColumns = kBlockColumns + 2 * kWidestShift;
constexpr int kSpreadRows = kBlockRows + 2;
constexpr int kSpreadCellSize = kSlicesPerCell * kSliceSize;
struct alignas(64) SpreadPattern
    : std::array<std::array<std::array<int16_t, kSpreadCellSize>, kSpreadRows>, kSpreadColumns> {};

void spread_pattern(const Pattern& pattern, SpreadPattern& spread);

struct Freedom {
  int32_t turn_cost;
  int32_t shift_cost;  // for each block, and each of the two ways
  bool upright;        // whether blocks may rise and fall
};

// The greatest product of the two that turning and shifting can give, less the costs.
int32_t fit_blocks(const SpreadPattern& taught, const WidePattern& seen, const Freedom& freedom);

// The outlines of neighbouring frames, by element and then by frame, so that each frame has a lane.
constexpr int kBlockFrames = 64;
using OutlineBlock = std::array<std::array<int8_t, kBlockFrames>, kOutlineSize>;
// By element and then by view.
using OutlineViews = std::array<std::array<int16_t, kViews>, kOutlineSize>;

// For each frame of the block, its greatest product with one of the views.
void multiply_outlines(const OutlineBlock& block, const OutlineViews& views, int16_t* best);

struct ErrorTerm {
  size_t offset;
  float value;
};

// sums[n] becomes the sum of |taught[n + offset] - value| over the terms, in their order.
void sum_differences(const float* taught, std::span<const ErrorTerm> terms, std::span<float> sums);

}  // namespace errand::vision
