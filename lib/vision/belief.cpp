#include "lib/vision/belief.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lib/base/cancel.h"

namespace errand::vision {
namespace {

// Most drives keep to the speed that their caller expects.
constexpr std::array<double, kSpeeds.size()> kSpeedChances = {0.025, 0.025, 0.075, 0.075, 0.6,
                                                              0.075, 0.075, 0.025, 0.025};

// Chances at each move. A speed is kept for about 100 frames, and frames are unevenly spaced.
constexpr double kNewSpeed = 0.01;
constexpr double kLeavesOrJoins = 1e-4;  // so that a few dull frames do not end a good match
constexpr double kSlipsOneFrame = 0.12;  // each way
// A drive seldom ends exactly where the teaching did.
constexpr double kLingersAtEnd = 0.5;

}  // namespace

Belief::Belief(int frames, double prior, double step)
    : odds_(frames), staying_(frames), prior_(prior), step_(step) {
  for (auto& speeds : odds_)
    std::ranges::transform(kSpeedChances, speeds.begin(), [prior](double chance) { return prior * chance; });
}

void Belief::move() {
  const int last = static_cast<int>(odds_.size()) - 1;
  double leaving = 0;
  for (int frame = 0; frame <= last; ++frame) {
    const double here = odds_at(frame);
    leaving += here * kLeavesOrJoins;
    for (size_t speed = 0; speed < kSpeeds.size(); ++speed) {
      staying_[frame][speed] = (1 - kLeavesOrJoins) * ((1 - kNewSpeed) * odds_[frame][speed] +
                                                       kNewSpeed * kSpeedChances[speed] * here);
      odds_[frame][speed] = kLeavesOrJoins * prior_ * kSpeedChances[speed] * (1 + gone_);
    }
  }
  for (size_t speed = 0; speed < kSpeeds.size(); ++speed) {
    poll_cancel();
    const double overshot = advance(speed);
    odds_[last][speed] += overshot * kLingersAtEnd;
    leaving += overshot * (1 - kLingersAtEnd);
  }
  gone_ += leaving;
}

// The odds of a frame land on four: the two around where its speed takes it, and a slip either way.
double Belief::advance(size_t speed) {
  const int frames = static_cast<int>(odds_.size());
  const double stride = std::min<double>(kSpeeds[speed] * step_, frames + 1);
  const int whole = static_cast<int>(stride);
  const double beyond = stride - whole;
  constexpr double kKeeps = 1 - 2 * kSlipsOneFrame;
  const std::array shares = {(1 - beyond) * kSlipsOneFrame, std::lerp(kKeeps, kSlipsOneFrame, beyond),
                             std::lerp(kSlipsOneFrame, kKeeps, beyond), beyond * kSlipsOneFrame};
  std::array<double, 3> coming{};
  double overshot = 0;
  for (int frame = 0; frame < frames + std::ssize(coming); ++frame) {
    const double moving = frame < frames ? staying_[frame][speed] : 0;
    const int at = std::max(0, frame + whole - 1);
    (at < frames ? odds_[at][speed] : overshot) += coming[0] + moving * shares[0];
    coming = {coming[1] + moving * shares[1], coming[2] + moving * shares[2], moving * shares[3]};
  }
  return overshot;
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
