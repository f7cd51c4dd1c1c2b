#include "core/vision/probe.h"

#include <algorithm>
#include <climits>
#include <cmath>

namespace errand::vision {
namespace {

constexpr float kUnitProduct = kPatternLength * kPatternLength;

constexpr float kLeastVisibleShare = 0.7F;

constexpr int32_t product_of(float similarity) {
  return static_cast<int32_t>(similarity * kUnitProduct);
}

// A view from the taught line itself shares more with any taught frame than one from the side does, and
// so has to fit better before it means as much.
constexpr std::array<int32_t, kViews> kViewCosts = {0, product_of(0.02F), product_of(0.1F), product_of(0.02F),
                                                    0};
// Every freedom to shift also lets unrelated frames fit, so each has its price.
constexpr int32_t kTurnCost = product_of(0.02F);
constexpr int32_t kStripShiftCost = product_of(0.01F);

// The whole frame may be turned by a column, and each strip moved by one more.
int32_t best_fit(const StripProducts::value_type& strips) {
  int32_t best = INT32_MIN;
  for (int turn = 1; turn < kShifts - 1; ++turn) {
    int32_t sum = turn == kWidestShift ? 0 : -kTurnCost;
    for (const auto& strip : strips)
      sum += std::max(strip[turn], std::max(strip[turn - 1], strip[turn + 1]) - kStripShiftCost);
    best = std::max(best, sum);
  }
  return best;
}

}  // namespace

Probe::Probe(const Descriptor& descriptor, const Background& background)
    : gain_(1 / std::sqrt(std::max(kLeastVisibleShare, visible_share(descriptor.view(kOwnView))))) {
  for (int view = 0; view < kViews; ++view) {
    if (view != kOwnView && !descriptor.has_sidesteps()) continue;
    const Pattern pattern = background.pattern(descriptor.view(view));
    for (int i = 0; i < kViewSize; ++i) views_[view][kWidestShift * kColumnSize + i] = int16_t{pattern[i]};
  }
}

float Probe::similarity(const Pattern& taught) const {
  StripProducts products;
  multiply_strips(taught, views_, products);
  int32_t best = INT32_MIN;
  for (int view = 0; view < kViews; ++view)
    best = std::max(best, best_fit(products[view]) - kViewCosts[view]);
  return gain_ * static_cast<float>(best) / kUnitProduct;
}

float Probe::own_similarity(const Pattern& taught) const {
  StripProducts products;
  multiply_strips(taught, views_, products);
  return gain_ * static_cast<float>(best_fit(products[kOwnView])) / kUnitProduct;
}

}  // namespace errand::vision
