#include "core/mapping/window_search.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "core/base/cancel.h"

namespace errand::mapping {
namespace {

constexpr double kSearchCell = 0.1;
constexpr double kBlur = 0.1;  // standard deviation, in metres, of the glow around a target point
constexpr int kGlowRadius = 2;
constexpr int kFullGlow = 63;
constexpr size_t kMaxSearchPoints = 400;  // kFullGlow times this fits 16 bits
constexpr double kSearchReach = 25;
// A fixed count lets the compiler add a row of shifts with vector instructions.
constexpr int kLanes = 16;
// Poses that differ by less are one answer.
constexpr double kSameShift = 0.5;
constexpr double kSameTurn = 0.12;

// How close each cell of a square around `centre` is to the target.
class Glow {
 public:
  Glow(const Surface& target, Point centre, double reach)
      : half_(static_cast<int>(reach / kSearchCell) + kLanes + 2),
        side_(2 * half_ + 1),
        cells_(static_cast<size_t>(side_) * side_) {
    for (const SurfacePoint& point : target) {
      const Point at = (point.at - centre) * (1 / kSearchCell);
      if (std::max(std::abs(at.x), std::abs(at.y)) < half_ - kGlowRadius - 1) paint(at);
    }
  }

  int side() const { return side_; }
  const uint8_t* cell(Point from_centre) const {
    return &cells_[index(nearest(from_centre.x / kSearchCell), nearest(from_centre.y / kSearchCell))];
  }

 private:
  static int nearest(double cells) { return static_cast<int>(std::floor(cells + 0.5)); }
  size_t index(int x, int y) const { return static_cast<size_t>(y + half_) * side_ + x + half_; }

  void paint(Point at) {
    static const auto kBySquaredCells = [] {
      std::array<uint8_t, 128> table{};
      for (size_t i = 0; i < table.size(); ++i) {
        const double squared = static_cast<double>(i) / 8 * kSearchCell * kSearchCell;
        table[i] = static_cast<uint8_t>(kFullGlow * std::exp(-squared / (2 * kBlur * kBlur)));
      }
      return table;
    }();
    const int centre_x = nearest(at.x);
    const int centre_y = nearest(at.y);
    for (int y = centre_y - kGlowRadius; y <= centre_y + kGlowRadius; ++y) {
      for (int x = centre_x - kGlowRadius; x <= centre_x + kGlowRadius; ++x) {
        const Point gap{x - at.x, y - at.y};
        uint8_t& glow = cells_[index(x, y)];
        glow = std::max(glow, kBySquaredCells[static_cast<size_t>(8 * dot(gap, gap))]);
      }
    }
  }

  int half_;
  int side_;
  std::vector<uint8_t> cells_;
};

std::vector<Point> search_points(const Surface& source) {
  std::vector<Point> points;
  const size_t stride = source.size() / kMaxSearchPoints + 1;
  for (size_t i = 0; i < source.size(); i += stride) {
    if (norm(source[i].at) < kSearchReach) points.push_back(source[i].at);
  }
  std::ranges::sort(points, {}, [](Point point) { return dot(point, point); });
  return points;
}

std::array<uint16_t, kLanes> row_of_scores(const std::vector<const uint8_t*>& cells, int offset) {
  std::array<uint16_t, kLanes> sums{};
  for (const uint8_t* cell : cells) {
    for (int lane = 0; lane < kLanes; ++lane) sums[lane] += cell[offset + lane];
  }
  return sums;
}

}  // namespace

Peak search_window(const Surface& source, const Surface& target, const Pose& expected, const Window& window,
                   double reluctance) {
  const std::vector<Point> points = search_points(source);
  if (points.empty()) return {expected};
  const int shifts = static_cast<int>(std::ceil(window.shift / kSearchCell));
  // One step of turning moves most points by less than the blur.
  const double turn_step = std::min(0.04, 1.5 * kBlur / (norm(points[points.size() * 3 / 4]) + kBlur));
  const int turns = static_cast<int>(std::ceil(window.turn / turn_step));
  const Glow glow(target, expected.position(), norm(points.back()) + window.shift);

  // The best turn for each shift, and the best shift for each turn: a rival is among them.
  const int width = 2 * shifts + 1;
  std::vector<Peak> peaks(static_cast<size_t>(width) * width + 2 * turns + 1, {expected});
  std::vector<const uint8_t*> cells(points.size());
  const double to_share = 1 / (kFullGlow * static_cast<double>(points.size()));
  for (int turn = -turns; turn <= turns; ++turn) {
    poll_cancel();
    const double yaw = expected.yaw + turn * turn_step;
    const Point forward = polar(1, yaw);
    std::ranges::transform(points, cells.begin(), [&](Point at) { return glow.cell(turned(at, forward)); });
    const double turn_cost = reluctance * turn * turn / (turns * turns + 1);
    const double shift_cost = reluctance / (shifts * shifts + 1);
    Peak& of_turn = peaks[peaks.size() - 1 - (turn + turns)];
    for (int y = -shifts; y <= shifts; ++y) {
      for (int first = -shifts; first <= shifts; first += kLanes) {
        const auto sums = row_of_scores(cells, y * glow.side() + first);
        for (int x = first; x < first + kLanes && x <= shifts; ++x) {
          const double score = sums[x - first] * to_share * (1 - turn_cost - shift_cost * (x * x + y * y));
          for (Peak* peak : {&of_turn, &peaks[(y + shifts) * width + x + shifts]}) {
            if (score <= peak->score) continue;
            *peak = {{expected.x + x * kSearchCell, expected.y + y * kSearchCell, yaw}, score};
          }
        }
      }
    }
  }

  Peak best = std::ranges::max(peaks, {}, &Peak::score);
  for (const Peak& other : peaks) {
    if (distance(other.pose.position(), best.pose.position()) > kSameShift ||
        std::abs(other.pose.yaw - best.pose.yaw) > kSameTurn) {
      best.rival = std::max(best.rival, other.score);
    }
  }
  return best;
}

}  // namespace errand::mapping
