#include "lib/vision/probe.h"

#include <algorithm>
#include <cmath>

namespace errand::vision {
namespace {

// Of a frame's cells. To make up for more that are overexposed would magnify chance.
constexpr float kLeastVisibleShare = 0.7F;

// For a block that shifts by a cell: 0.18 in similarity if all do. Free shifts would let unrelated frames
// fit.
constexpr auto kShiftCost = static_cast<int32_t>(0.18F * kUnitProduct / (kBlocksAcross * kBlocksDown));
// Radians each way. A view bears about half of this by itself, so the three leave no gap.
constexpr float kRoll = 0.16F;

WidePattern widened(const Pattern& pattern) {
  WidePattern wide;
  for (int i = 0; i < kViewSize; ++i) wide[i] = int16_t{pattern[i]};
  return wide;
}

// Two frames share the square of their resemblance to the background by style alone. Measured look-alikes
// lead by about the square of that. These weigh the view that resembles most,
// and the frame as it was taken: from the taught line itself, one door looks exactly like the next.
constexpr float kBestViewWeight = 0.95F;
constexpr float kOwnViewWeight = 1.4F;

float look_alike_margin_of(const Descriptor& frame, const Background& background) {
  std::array<float, kViews> shared{};
  for (int view = 0; view < kViews; ++view) {
    if (view != kOwnView && !frame.has_sidesteps()) continue;
    const float resemblance = std::max(0.0F, background.resemblance(frame, view));
    shared[view] = resemblance * resemblance;
  }
  const float style = kBestViewWeight * std::ranges::max(shared) + kOwnViewWeight * shared[kOwnView];
  return style * style;
}

}  // namespace

Probe::Probe(const Descriptor& descriptor, const Background& background)
    : descriptor_(descriptor.bytes().begin(), descriptor.bytes().end()),
      background_(background),
      own_(background.pattern(descriptor, kOwnView)),
      gain_(1 / std::sqrt(std::max(kLeastVisibleShare, background.visible_share(descriptor)))),
      look_alike_margin_(look_alike_margin_of(descriptor, background)) {
  views_.reserve(kViews);
  for (int index = 0; index < kViews; ++index) {
    if (index != kOwnView && !descriptor.has_sidesteps()) continue;
    views_.push_back({widened(index == kOwnView ? own_ : background.pattern(descriptor, index)), index});
  }
}

// Only the view that fits best is also tried rolled.
float Probe::similarity(const Pattern& taught) {
  SpreadPattern spread;
  spread_pattern(taught, spread);
  std::array<int32_t, kViews> fits{};
  for (size_t i = 0; i < views_.size(); ++i) fits[i] = fit_blocks(spread, views_[i].level, kShiftCost);
  const auto best = std::max_element(fits.begin(), fits.begin() + std::ssize(views_));
  ReadyView& view = views_[best - fits.begin()];
  if (view.rolled.empty()) {
    for (const float roll : {-kRoll, kRoll})
      view.rolled.push_back(widened(background_.pattern(Descriptor(descriptor_), view.index, roll)));
  }
  int32_t fit = *best;
  for (const WidePattern& rolled : view.rolled) fit = std::max(fit, fit_blocks(spread, rolled, kShiftCost));
  return gain_ * static_cast<float>(fit) / kUnitProduct;
}

size_t Probe::bytes() const {
  return sizeof(*this) + descriptor_.size() + views_.size() * (sizeof(ReadyView) + 2 * sizeof(WidePattern));
}

}  // namespace errand::vision
