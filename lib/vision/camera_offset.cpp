#include "lib/vision/camera_offset.h"

#include <algorithm>
#include <cmath>

namespace errand::vision {
namespace {

constexpr int kWidestTurn = 4;  // columns
constexpr int kTurns = 2 * kWidestTurn + 1;

// Over the columns that both have. No background is taken out, as it is for matching: the lines of a
// corridor say nothing of where along it the robot is, but most of how it stands.
double correlation(const View& seen, const View& taught, int turn) {
  const int count = (kColumns - std::abs(turn)) * kColumnSize;
  const int seen_start = std::max(turn, 0) * kColumnSize;
  const int taught_start = std::max(-turn, 0) * kColumnSize;
  int64_t seen_sum = 0, taught_sum = 0, seen_squares = 0, taught_squares = 0, products = 0;
  for (int i = 0; i < count; ++i) {
    const int64_t one = seen[seen_start + i];
    const int64_t other = taught[taught_start + i];
    seen_sum += one;
    taught_sum += other;
    seen_squares += one * one;
    taught_squares += other * other;
    products += one * other;
  }
  const double spread = std::sqrt(static_cast<double>(count * seen_squares - seen_sum * seen_sum) *
                                  static_cast<double>(count * taught_squares - taught_sum * taught_sum));
  return spread > 0 ? static_cast<double>(count * products - seen_sum * taught_sum) / spread : 0;
}

struct Vertex {
  double index;
  double height;
};

// The top of the parabola through the highest value and its neighbours.
Vertex parabolic_peak(std::span<const double> values) {
  const auto top = static_cast<size_t>(std::ranges::max_element(values) - values.begin());
  if (top == 0 || top == values.size() - 1) return {static_cast<double>(top), values[top]};
  const double rise = values[top] - values[top - 1];
  const double fall = values[top] - values[top + 1];
  const double offset = (rise - fall) / (2 * (rise + fall));
  return {static_cast<double>(top) + offset, values[top] + offset * (rise - fall) / 4};
}

}  // namespace

// A turn and a sidestep look much alike, so each view gets its own best turn before the views compete.
CameraOffset find_offset(const Descriptor& seen, const Descriptor& taught) {
  const View reference = taught.view(kOwnView);
  std::array<double, kViews> turns{};
  std::array<double, kViews> fits{};
  for (int index = 0; index < kViews; ++index) {
    const View view = seen.view(index);
    std::array<double, kTurns> by_turn{};
    for (int turn = 0; turn < kTurns; ++turn)
      by_turn[turn] = correlation(view, reference, turn - kWidestTurn);
    const Vertex best = parabolic_peak(by_turn);
    turns[index] = best.index - kWidestTurn;
    fits[index] = best.height;
  }
  const Vertex best = seen.has_sidesteps() ? parabolic_peak(fits) : Vertex{kOwnView, fits[kOwnView]};
  const int below = std::min(static_cast<int>(best.index), kViews - 2);
  const double share = best.index - below;
  return {std::lerp(kSidesteps[below], kSidesteps[below + 1], share),
          std::lerp(turns[below], turns[below + 1], share) / kColumns, std::min(best.height, 1.0)};
}

}  // namespace errand::vision
