#include "lib/vision/probe.h"

#include <algorithm>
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
constexpr std::array<int32_t, kViews> kViewCosts = {0, product_of(0.05F), product_of(0.15F),
                                                    product_of(0.05F), 0};
// Every freedom to shift also lets unrelated frames fit, so each has its price.
constexpr Freedom kSideways = {product_of(0.02F), product_of(0.12F) / (kBlocksAcross * kBlocksDown), false};
constexpr Freedom kEveryWay = {kSideways.turn_cost, kSideways.shift_cost, true};

}  // namespace

Probe::Probe(const Descriptor& descriptor, const Background& background)
    : has_sidesteps_(descriptor.has_sidesteps()),
      gain_(1 / std::sqrt(std::max(kLeastVisibleShare, visible_share(descriptor)))) {
  for (int view = 0; view < kViews; ++view) {
    if (view != kOwnView && !has_sidesteps_) continue;
    const Pattern pattern = background.pattern(descriptor, view);
    for (int i = 0; i < kViewSize; ++i) views_[view][i] = int16_t{pattern[i]};
  }
}

// Sideways shifts are enough to choose the view, and only that one is then fitted in full.
float Probe::similarity(const Pattern& taught) const {
  SpreadPattern spread;
  spread_pattern(taught, spread);
  auto best = kOwnView;
  if (has_sidesteps_) {
    std::array<int32_t, kViews> fits{};
    for (int view = 0; view < kViews; ++view)
      fits[view] = fit_blocks(spread, views_[view], kSideways) - kViewCosts[view];
    best = static_cast<int>(std::ranges::max_element(fits) - fits.begin());
  }
  return gain_ * static_cast<float>(fit_blocks(spread, views_[best], kEveryWay) - kViewCosts[best]) /
         kUnitProduct;
}

float Probe::own_similarity(const Pattern& taught) const {
  SpreadPattern spread;
  spread_pattern(taught, spread);
  return gain_ * static_cast<float>(fit_blocks(spread, views_[kOwnView], kEveryWay)) / kUnitProduct;
}

}  // namespace errand::vision
