#include "core/vision/kernels.h"

#include <cmath>

// Highway compiles this file once for each instruction set, by including it again.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/vision/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace errand::vision::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Columns and blocks are both multiples of 32 values.
using Shorts = hn::CappedTag<int16_t, 32>;
using Chars = hn::Rebind<int8_t, Shorts>;
#if HWY_TARGET == HWY_SCALAR
using Ints = hn::Rebind<int32_t, Shorts>;
#else
using Ints = hn::Repartition<int32_t, Shorts>;
#endif

HWY_INLINE int32_t total(hn::Vec<Ints> first, hn::Vec<Ints> second) {
  return hn::GetLane(hn::SumOfLanes(Ints(), hn::Add(first, second)));
}

// Each shift has named sums, because scalable vectors cannot be put in an array.
void multiply_strip(const int8_t* taught, const int16_t* view, std::array<int32_t, kShifts>& products) {
  static_assert(kShifts == 5);
  const auto zero = hn::Zero(Ints());
  auto a0 = zero, a1 = zero, b0 = zero, b1 = zero, c0 = zero, c1 = zero, d0 = zero, d1 = zero, e0 = zero,
       e1 = zero;
  for (size_t i = 0; i < kStripSize; i += hn::Lanes(Shorts())) {
    const auto values = hn::PromoteTo(Shorts(), hn::LoadU(Chars(), taught + i));
    const int16_t* at = view + i;
    a0 = hn::ReorderWidenMulAccumulate(Ints(), values, hn::LoadU(Shorts(), at), a0, a1);
    b0 = hn::ReorderWidenMulAccumulate(Ints(), values, hn::LoadU(Shorts(), at += kColumnSize), b0, b1);
    c0 = hn::ReorderWidenMulAccumulate(Ints(), values, hn::LoadU(Shorts(), at += kColumnSize), c0, c1);
    d0 = hn::ReorderWidenMulAccumulate(Ints(), values, hn::LoadU(Shorts(), at += kColumnSize), d0, d1);
    e0 = hn::ReorderWidenMulAccumulate(Ints(), values, hn::LoadU(Shorts(), at + kColumnSize), e0, e1);
  }
  products = {total(a0, a1), total(b0, b1), total(c0, c1), total(d0, d1), total(e0, e1)};
}

void multiply_strips(const Pattern& taught, const PaddedViews& views, StripProducts& products) {
  for (size_t view = 0; view < kViews; ++view) {
    for (size_t strip = 0; strip < kStrips; ++strip) {
      multiply_strip(&taught[strip * kStripSize], &views[view][strip * kStripSize], products[view][strip]);
    }
  }
}

HWY_INLINE void add_products(hn::Vec<Shorts> low, hn::Vec<Shorts> high, int16_t element,
                             hn::Vec<Shorts>& low_sum, hn::Vec<Shorts>& high_sum) {
  const auto spread = hn::Set(Shorts(), element);
  low_sum = hn::Add(low_sum, hn::Mul(low, spread));
  high_sum = hn::Add(high_sum, hn::Mul(high, spread));
}

// Two vectors of frames at a time, because spreading an element over the lanes costs as much as using it.
void multiply_outlines(const OutlineBlock& block, const OutlineViews& views, int16_t* best) {
  static_assert(kViews == 5);
  const size_t lanes = hn::Lanes(Shorts());
  for (size_t frame = 0; frame < kBlockFrames; frame += 2 * lanes) {
    auto a0 = hn::Zero(Shorts()), a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0, e0 = a0,
         e1 = a0;
    for (size_t i = 0; i < kOutlineSize; ++i) {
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

HWY_EXPORT(multiply_strips);
HWY_EXPORT(multiply_outlines);
HWY_EXPORT(sum_differences);

void multiply_strips(const Pattern& taught, const PaddedViews& views, StripProducts& products) {
  HWY_DYNAMIC_DISPATCH(multiply_strips)(taught, views, products);
}

void multiply_outlines(const OutlineBlock& block, const OutlineViews& views, int16_t* best) {
  HWY_DYNAMIC_DISPATCH(multiply_outlines)(block, views, best);
}

void sum_differences(const float* taught, std::span<const ErrorTerm> terms, std::span<float> sums) {
  HWY_DYNAMIC_DISPATCH(sum_differences)(taught, terms, sums);
}

}  // namespace errand::vision
#endif
