#include "lib/vision/kernels.h"

#include <algorithm>
#include <cmath>

// Highway compiles this file once for each instruction set, by including it again.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/vision/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace errand::vision::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Slices and blocks of thumbnails are both multiples of 32 values.
using Shorts = hn::CappedTag<int16_t, 32>;
using Chars = hn::Rebind<int8_t, Shorts>;
#if HWY_TARGET == HWY_SCALAR
using Ints = hn::Rebind<int32_t, Shorts>;
#else
using Ints = hn::Repartition<int32_t, Shorts>;
#endif

using Sums = hn::Vec<Ints>;

// For blocks moved by -1, 0 and 1 across and down: all bits where a lane still lies in the frame.
constexpr auto kInFrame = [] {
  std::array<std::array<std::array<int16_t, kSliceSize>, 3>, 3> masks{};
  for (int across = 0; across < 3; ++across) {
    for (int down = 0; down < 3; ++down) {
      for (int i = 0; i < kSliceSize; ++i) {
        const int column = i / 2 / kBlocksDown + across - 1;
        const int row = i / 2 % kBlocksDown + down - 1;
        masks[across][down][i] =
            column >= 0 && column < kBlocksAcross && row >= 0 && row < kBlocksDown ? -1 : 0;
      }
    }
  }
  return masks;
}();

void spread_pattern(const Pattern& pattern, SpreadPattern& spread) {
  std::array<int8_t, kViewSize + 2 * kSliceSize> padded{};
  std::ranges::copy(pattern, padded.begin() + kSliceSize);
#pragma GCC unroll 8
  for (int x = 0; x < kSpreadColumns; ++x) {
#pragma GCC unroll 5
    for (int y = 0; y < kSpreadRows; ++y) {
      // In the second block across and down, where no shift leaves the frame.
      const int column = kBlockColumns + x - kWidestShift;
      const int row = kBlockRows + y - 1;
      const int8_t* from =
          &padded[kSliceSize + pattern_index(column, row, 0) - pattern_index(kBlockColumns, kBlockRows, 0)];
      const auto& mask = kInFrame[column / kBlockColumns][row / kBlockRows];
      for (size_t i = 0; i < kSpreadCellSize; i += hn::Lanes(Shorts())) {
        const auto values = hn::PromoteTo(Shorts(), hn::LoadU(Chars(), from + i));
        hn::StoreU(hn::And(values, hn::LoadU(Shorts(), &mask[i % kSliceSize])), Shorts(), &spread[x][y][i]);
      }
    }
  }
}

// Each lane gains the products of two neighbouring values.
HWY_INLINE void add_pairs(const int16_t* one, const int16_t* other, Sums& sums) {
#if HWY_TARGET == HWY_SCALAR
  sums = hn::Add(sums, hn::Set(Ints(), one[0] * other[0] + one[1] * other[1]));
#else
  Sums odd = hn::Zero(Ints());
  const Sums even = hn::ReorderWidenMulAccumulate(Ints(), hn::LoadU(Shorts(), one),
                                                  hn::LoadU(Shorts(), other), hn::Zero(Ints()), odd);
  sums = hn::Add(sums, hn::RearrangeToOddPlusEven(even, odd));
#endif
}

HWY_INLINE Sums best_shift(Sums before, Sums here, Sums after, Sums cost) {
  return hn::Max(here, hn::Sub(hn::Max(before, after), cost));
}

constexpr int kBlocks = kBlocksAcross * kBlocksDown;
// For one turn of the frame: by rise, then by block.
using BlockFits = std::array<std::array<int32_t, kBlocks>, 3>;

HWY_INLINE int32_t best_tilt(const BlockFits& fits, Sums cost) {
  Sums up = hn::Zero(Ints()), level = up, down = up;
  for (size_t block = 0; block < kBlocks; block += hn::Lanes(Ints())) {
    const Sums above = hn::LoadU(Ints(), &fits[0][block]);
    const Sums here = hn::LoadU(Ints(), &fits[1][block]);
    const Sums below = hn::LoadU(Ints(), &fits[2][block]);
    const Sums middle = best_shift(above, here, below, cost);
    level = hn::Add(level, middle);
    up = hn::Add(up, hn::Max(above, hn::Sub(middle, cost)));
    down = hn::Add(down, hn::Max(below, hn::Sub(middle, cost)));
  }
  return hn::GetLane(hn::Max(hn::SumOfLanes(Ints(), level),
                             hn::Max(hn::SumOfLanes(Ints(), up), hn::SumOfLanes(Ints(), down))));
}

// Each shift has a named sum, because scalable vectors cannot be put in an array.
int32_t fit_blocks(const SpreadPattern& taught, const WidePattern& seen, int32_t shift_cost) {
  static_assert(kWidestShift == 2);
  const Sums cost = hn::Set(Ints(), shift_cost);
  BlockFits left, ahead, right;
  for (size_t lane = 0; lane < kSliceSize; lane += 2 * hn::Lanes(Ints())) {
    for (int rise = 0; rise < 3; ++rise) {
      Sums a = hn::Zero(Ints()), b = a, c = a, d = a, e = a;
      size_t next = lane;
      for (int x = 0; x < kBlockColumns; ++x) {
        for (int y = rise; y < rise + kBlockRows; ++y) {
#pragma GCC unroll 4
          for (size_t i = 0; i < kSpreadCellSize; i += kSliceSize, next += kSliceSize) {
            const int16_t* slice = &seen[next];
            add_pairs(slice, &taught[x][y][i + lane], a);
            add_pairs(slice, &taught[x + 1][y][i + lane], b);
            add_pairs(slice, &taught[x + 2][y][i + lane], c);
            add_pairs(slice, &taught[x + 3][y][i + lane], d);
            add_pairs(slice, &taught[x + 4][y][i + lane], e);
          }
        }
      }
      hn::StoreU(best_shift(a, b, c, cost), Ints(), &left[rise][lane / 2]);
      hn::StoreU(best_shift(b, c, d, cost), Ints(), &ahead[rise][lane / 2]);
      hn::StoreU(best_shift(c, d, e, cost), Ints(), &right[rise][lane / 2]);
    }
  }
  return std::max({best_tilt(left, cost), best_tilt(ahead, cost), best_tilt(right, cost)});
}

HWY_INLINE void add_products(hn::Vec<Shorts> low, hn::Vec<Shorts> high, int16_t element,
                             hn::Vec<Shorts>& low_sum, hn::Vec<Shorts>& high_sum) {
  const auto spread = hn::Set(Shorts(), element);
  low_sum = hn::Add(low_sum, hn::Mul(low, spread));
  high_sum = hn::Add(high_sum, hn::Mul(high, spread));
}

// Two vectors of frames at a time, because spreading an element over the lanes costs as much as using it.
void multiply_thumbnails(const ThumbnailBlock& block, const ThumbnailViews& views, int16_t* best) {
  static_assert(kViews == 5);
  const size_t lanes = hn::Lanes(Shorts());
  for (size_t frame = 0; frame < kBlockFrames; frame += 2 * lanes) {
    auto a0 = hn::Zero(Shorts()), a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0, e0 = a0,
         e1 = a0;
    for (size_t i = 0; i < kThumbnailSize; ++i) {
      const auto low = hn::PromoteTo(Shorts(), hn::LoadU(Chars(), &block[i][frame]));
      const auto high = hn::PromoteTo(Shorts(), hn::LoadU(Chars(), &block[i][frame + lanes]));
      add_products(low, high, views[i][0], a0, a1);
      add_products(low, high, views[i][1], b0, b1);
      add_products(low, high, views[i][2], c0, c1);
      add_products(low, high, views[i][3], d0, d1);
      add_products(low, high, views[i][4], e0, e1);
    }
    hn::StoreU(hn::Max(hn::Max(hn::Max(a0, b0), hn::Max(c0, d0)), e0), Shorts(), best + frame);
    hn::StoreU(hn::Max(hn::Max(hn::Max(a1, b1), hn::Max(c1, d1)), e1), Shorts(), best + frame + lanes);
  }
}

void sum_differences(const float* taught, std::span<const ErrorTerm> terms, std::span<float> sums) {
  const hn::ScalableTag<float> floats;
  const size_t lanes = hn::Lanes(floats);
  size_t n = 0;
  // Four sums at a time, so that no addition waits for the one before.
  for (; n + 4 * lanes <= sums.size(); n += 4 * lanes) {
    auto a = hn::Zero(floats), b = a, c = a, d = a;
    for (const ErrorTerm& term : terms) {
      const float* at = taught + n + term.offset;
      const auto value = hn::Set(floats, term.value);
      a = hn::Add(a, hn::AbsDiff(hn::LoadU(floats, at), value));
      b = hn::Add(b, hn::AbsDiff(hn::LoadU(floats, at + lanes), value));
      c = hn::Add(c, hn::AbsDiff(hn::LoadU(floats, at + 2 * lanes), value));
      d = hn::Add(d, hn::AbsDiff(hn::LoadU(floats, at + 3 * lanes), value));
    }
    hn::StoreU(a, floats, &sums[n]);
    hn::StoreU(b, floats, &sums[n + lanes]);
    hn::StoreU(c, floats, &sums[n + 2 * lanes]);
    hn::StoreU(d, floats, &sums[n + 3 * lanes]);
  }
  for (; n < sums.size(); ++n) {
    float sum = 0;
    for (const ErrorTerm& term : terms) sum += std::abs(taught[n + term.offset] - term.value);
    sums[n] = sum;
  }
}

}  // namespace errand::vision::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace errand::vision {

HWY_EXPORT(spread_pattern);
HWY_EXPORT(fit_blocks);
HWY_EXPORT(multiply_thumbnails);
HWY_EXPORT(sum_differences);

void spread_pattern(const Pattern& pattern, SpreadPattern& spread) {
  HWY_DYNAMIC_DISPATCH(spread_pattern)(pattern, spread);
}

int32_t fit_blocks(const SpreadPattern& taught, const WidePattern& seen, int32_t shift_cost) {
  return HWY_DYNAMIC_DISPATCH(fit_blocks)(taught, seen, shift_cost);
}

void multiply_thumbnails(const ThumbnailBlock& block, const ThumbnailViews& views, int16_t* best) {
  HWY_DYNAMIC_DISPATCH(multiply_thumbnails)(block, views, best);
}

void sum_differences(const float* taught, std::span<const ErrorTerm> terms, std::span<float> sums) {
  HWY_DYNAMIC_DISPATCH(sum_differences)(taught, terms, sums);
}

}  // namespace errand::vision
#endif
