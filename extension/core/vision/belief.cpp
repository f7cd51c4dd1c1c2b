#include "core/vision/belief.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/cancel.h"

namespace errand::vision {
namespace {

constexpr std::array<double, kSpeeds.size()> kSpeedChances = {0.025, 0.025, 0.075, 0.075, 0.6,
                                                              0.075, 0.075, 0.025, 0.025};

// Chances at each move.
constexpr double kNewSpeed = 0.01;
constexpr double kLeavesOrJoins = 0.01;
constexpr double kSlipsOneFrame = 0.12;  // each way
// A drive seldom ends exactly where the teaching did.
constexpr double kLingersAtEnd = 0.5;

}  // namespace

Belief::Belief(int frames, double prior, double step) : odds_(frames), prior_(prior), step_(step) {
  for (auto& speeds : odds_)
    std::ranges::transform(kSpeedChances, speeds.begin(), [prior](double chance) { return prior * chance; });
}

void Belief::move() {
  const int last = static_cast<int>(odds_.size()) - 1;
  decltype(odds_) next(odds_.size());
  double leaving = 0;
  for (int frame = 0; frame <= last; ++frame) {
    if (frame % 1024 == 0) poll_cancel();
    const double here = odds_at(frame);
    leaving += here * kLeavesOrJoins;
    for (size_t speed = 0; speed < kSpeeds.size(); ++speed) {
      const double staying = (1 - kLeavesOrJoins) * ((1 - kNewSpeed) * odds_[frame][speed] +
                                                     kNewSpeed * kSpeedChances[speed] * here);
      const auto arrive = [&](int at, double share) {
        if (at > last) leaving += staying * share * (1 - kLingersAtEnd);
        next[std::clamp(at, 0, last)][speed] += staying * share * (at > last ? kLingersAtEnd : 1);
      };
      const double target = std::min<double>(frame + kSpeeds[speed] * step_, last + 2);
      const int short_of = static_cast<int>(target);
      const double beyond = target - short_of;
      constexpr double kKeeps = 1 - 2 * kSlipsOneFrame;
      arrive(short_of - 1, (1 - beyond) * kSlipsOneFrame);
      arrive(short_of, (1 - beyond) * kKeeps + beyond * kSlipsOneFrame);
      arrive(short_of + 1, beyond * kKeeps + (1 - beyond) * kSlipsOneFrame);
      arrive(short_of + 2, beyond * kSlipsOneFrame);
      next[frame][speed] += kLeavesOrJoins * prior_ * kSpeedChances[speed] * (1 + gone_);
    }
  }
  odds_ = std::move(next);
  gone_ += leaving;
}

void Belief::weigh(int first, std::span<const double> ratios) {
  for (int frame = 0; frame < static_cast<int>(odds_.size()); ++frame) {
    for (double& odds : odds_[frame]) odds *= frame < first ? 0 : ratios[frame - first];
  }
}

double Belief::odds_at(int frame) const {
  return std::accumulate(odds_[frame].begin(), odds_[frame].end(), 0.0);
}

}  // namespace errand::vision
