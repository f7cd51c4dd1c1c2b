#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "lib/vision/pattern.h"

// The inner loops of matching, in the widest vector instructions that the running processor has.
namespace errand::vision {

// The whole frame may turn by a column and tilt by a row. Each block may move by one more column, and lie
// in any of the three rows.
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

// The greatest product of the two that shifting can give. The whole frame moves for nothing, and each block
// pays `shift_cost` for each cell that it lies from there.
int32_t fit_blocks(const SpreadPattern& taught, const WidePattern& seen, int32_t shift_cost);

// The thumbnails of neighbouring frames, by element and then by frame, so that each frame has a lane.
constexpr int kBlockFrames = 64;
using ThumbnailBlock = std::array<std::array<int8_t, kBlockFrames>, kThumbnailSize>;
// By element and then by view.
using ThumbnailViews = std::array<std::array<int16_t, kViews>, kThumbnailSize>;

// For each frame of the block, its greatest product with one of the views.
void multiply_thumbnails(const ThumbnailBlock& block, const ThumbnailViews& views, int16_t* best);

struct ErrorTerm {
  size_t offset;
  float value;
};

// sums[n] becomes the sum of |taught[n + offset] - value| over the terms, in their order.
void sum_differences(const float* taught, std::span<const ErrorTerm> terms, std::span<float> sums);

}  // namespace errand::vision
