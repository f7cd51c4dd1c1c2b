#pragma once

#include <array>
#include <span>
#include <vector>

namespace errand::vision {

// As multiples of the speed that the caller expects.
constexpr std::array kSpeeds = {0.0, 0.5, 0.7, 0.85, 1.0, 1.2, 1.4, 1.7, 2.0};

// The odds that a robot is at each frame of a stretch of route, going at each speed, or elsewhere: the
// forward algorithm of a hidden Markov model (Rabiner, 1989). All are relative to a drive that never came
// near the stretch.
class Belief {
 public:
  // `prior` is the odds of each frame before anything is seen, and `step` the frames expected a move.
  Belief(int frames, double prior, double step);

  void move();
  // Multiplies the odds of the frames from `first` on. Those before it are no longer followed.
  void weigh(int first, std::span<const double> ratios);

  double odds_at(int frame) const;
  // That it was on the stretch and has left.
  double odds_gone() const { return gone_; }

 private:
  // Adds what stays at one speed to the odds further on, and returns what passes the last frame.
  double advance(size_t speed);

  std::vector<std::array<double, kSpeeds.size()>> odds_;
  decltype(odds_) staying_;  // during a move
  double prior_;
  double step_;
  double gone_ = 0;
};

}  // namespace errand::vision
