#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/vision/pattern.h"

// The inner loops of matching, in the widest vector instructions that the running processor has.
namespace errand::vision {

// A pattern is compared in upright strips, each shifted by up to two columns either way.
constexpr int kStrips = 4;
constexpr int kStripSize = kViewSize / kStrips;
constexpr int kWidestShift = 2;
constexpr int kShifts = 2 * kWidestShift + 1;

// The pattern of each view, between columns of zeros for the shifts.
struct alignas(64) PaddedViews
    : std::array<std::array<int16_t, kViewSize + 2 * kWidestShift * kColumnSize>, kViews> {};
// By view, strip and shift.
using StripProducts = std::array<std::array<std::array<int32_t, kShifts>, kStrips>, kViews>;

void multiply_strips(const Pattern& taught, const PaddedViews& views, StripProducts& products);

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
