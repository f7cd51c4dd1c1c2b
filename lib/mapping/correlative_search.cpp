#include "lib/mapping/correlative_search.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

// Lengths here are in cells.
constexpr int kKernelRadius = 2;
constexpr double kSearchReach = 250;      // bounds the size of the field
constexpr double kSameShift = 5;          // poses that differ by less are one answer
constexpr double kSameTurn = 0.12;        // radians
constexpr double kWidestTurnStep = 0.04;  // radians
constexpr double kTurnStepCells = 1.5;    // one step of turning keeps most points within the kernel
constexpr double kFacesThatWay = 0.25;    // cosine: a slanting face is entered in both layers
constexpr int kFullLikelihood = 63;
constexpr size_t kMaxSearchPoints = 300;  // kFullLikelihood times this fits 16 bits
// A wide search first scores one point in so many, and goes on if they reach this share of what is needed.
constexpr size_t kSampleStride = 8;
constexpr double kSampleShare = 0.8;
// A fixed count lets the compiler add a row of shifts with vector instructions.
constexpr int kLanes = 16;
// In the order of facing_of().
constexpr std::array<Point, 4> kFacings{{{-1, 0}, {0, 1}, {0, -1}, {1, 0}}};

// How close each cell of a square around `centre` is to the target, in a layer for each way of facing.
// A door post then counts although it touches a wall, and the far side of a wall does not.
class LikelihoodField {
 public:
  LikelihoodField(const Surface& target, Point centre, double reach, double cell)
      : half_(static_cast<int>(reach) + kLanes + 2),
        side_(2 * half_ + 1),
        cells_(kFacings.size() * side_ * side_) {
    for (const SurfacePoint& point : target) {
      const Point at = (point.at - centre) * (1 / cell);
      if (std::max(std::abs(at.x), std::abs(at.y)) >= half_ - kKernelRadius - 1) continue;
      for (size_t facing = 0; facing < kFacings.size(); ++facing) {
        if (dot(point.normal, kFacings[facing]) > kFacesThatWay) paint(facing, at);
      }
    }
  }

  int side() const { return side_; }
  const uint8_t* cell(size_t facing, Point from_centre) const {
    return &cells_[index(facing, nearest(from_centre.x), nearest(from_centre.y))];
  }

 private:
  static int nearest(double cells) { return static_cast<int>(std::floor(cells + 0.5)); }
  size_t index(size_t facing, int x, int y) const { return (facing * side_ + y + half_) * side_ + x + half_; }

  void paint(size_t facing, Point at) {
    static const auto kByEighthsOfSquare = [] {
      std::array<uint8_t, 128> table{};
      for (size_t i = 0; i < table.size(); ++i) {
        table[i] = static_cast<uint8_t>(kFullLikelihood * std::exp(-static_cast<double>(i) / 16));
      }
      return table;
    }();
    const int left = nearest(at.x) - kKernelRadius;
    const int bottom = nearest(at.y) - kKernelRadius;
    for (int y = bottom; y <= bottom + 2 * kKernelRadius; ++y) {
      uint8_t* row = &cells_[index(facing, left, y)];
      for (int i = 0; i <= 2 * kKernelRadius; ++i) {
        const Point gap{left + i - at.x, y - at.y};
        row[i] = std::max(row[i], kByEighthsOfSquare[static_cast<int>(8 * dot(gap, gap))]);
      }
    }
  }

  int half_;
  int side_;
  std::vector<uint8_t> cells_;
};

// Thins the commonest directions of face first: in a corridor, the few faces across it say the most.
Surface search_points(const Surface& source, double cell) {
  std::array<Surface, 12> by_direction;
  for (SurfacePoint point : source) {
    point.at = point.at * (1 / cell);
    const double turns = std::atan2(point.normal.y, point.normal.x) / (2 * std::numbers::pi) + 1;
    const auto direction = static_cast<size_t>(std::lround(turns * by_direction.size()));
    if (norm(point.at) < kSearchReach) by_direction[direction % by_direction.size()].push_back(point);
  }
  std::ranges::sort(by_direction, {}, &Surface::size);
  Surface points;
  size_t directions_left = by_direction.size();
  for (const Surface& alike : by_direction) {
    const size_t count = std::min(alike.size(), (kMaxSearchPoints - points.size()) / directions_left--);
    for (size_t i = 0; i < count; ++i) points.push_back(alike[i * alike.size() / count]);
  }
  std::ranges::sort(points, {}, [](const SurfacePoint& point) { return dot(point.at, point.at); });
  return points;
}

// Sums over every `stride`th point.
std::array<uint16_t, kLanes> row_of_scores(const std::vector<const uint8_t*>& cells, int offset,
                                           size_t stride) {
  std::array<uint16_t, kLanes> sums{};
  for (size_t i = 0; i < cells.size(); i += stride) {
    for (int lane = 0; lane < kLanes; ++lane) sums[lane] += cells[i][offset + lane];
  }
  return sums;
}

}  // namespace

bool same_answer(const Pose& a, const Pose& b, double cell) {
  return distance(a.position(), b.position()) <= kSameShift * cell &&
         std::abs(wrap_angle(a.yaw - b.yaw)) <= kSameTurn;
}

std::vector<Peak> distinct_peaks(std::vector<Peak> peaks, double least_score, double cell) {
  std::erase_if(peaks, [&](const Peak& peak) { return peak.score <= least_score; });
  std::vector<Peak> distinct;
  while (!peaks.empty() && distinct.size() < kMostPeaks) {
    const Pose best = distinct.emplace_back(std::ranges::max(peaks, {}, &Peak::score)).pose;
    std::erase_if(peaks, [&](const Peak& other) { return same_answer(other.pose, best, cell); });
  }
  return distinct;
}

std::vector<Peak> correlative_search(const Surface& source, const Surface& target, const Pose& expected,
                                     const Window& window) {
  const Surface points = search_points(source, window.cell);
  if (points.empty()) return {{expected}};
  const int shifts = static_cast<int>(std::ceil(window.shift / window.cell));
  const double turn_step =
      std::min(kWidestTurnStep, kTurnStepCells / (norm(points[points.size() * 3 / 4].at) + 1));
  const int turns = static_cast<int>(std::ceil(window.turn / turn_step));
  const LikelihoodField field(target, expected.position(), norm(points.back().at) + shifts, window.cell);

  // The best turn for each shift, and the best shift for each turn: the rivals are among them.
  const int width = 2 * shifts + 1;
  std::vector<Peak> peaks(static_cast<size_t>(width) * width + 2 * turns + 1);
  double least_score = window.least_score;
  std::vector<const uint8_t*> cells(points.size());
  const double to_share = 1 / (kFullLikelihood * static_cast<double>(points.size()));
  const double shift_cost = window.edge_penalty / (shifts * shifts + 1);
  for (int turn = -turns; turn <= turns; ++turn) {
    poll_cancel();
    const double yaw = expected.yaw + turn * turn_step;
    const Point forward = polar(1, yaw);
    std::ranges::transform(points, cells.begin(), [&](const SurfacePoint& point) {
      return field.cell(facing_of(turned(point.normal, forward)), turned(point.at, forward));
    });
    const double turn_cost = window.edge_penalty * turn * turn / (turns * turns + 1);
    Peak& of_turn = peaks[peaks.size() - 1 - (turn + turns)];
    for (int y = -shifts; y <= shifts; ++y) {
      for (int first = -shifts; first <= shifts; first += kLanes) {
        const int offset = y * field.side() + first;
        if (window.least_score > 0 &&
            std::ranges::max(row_of_scores(cells, offset, kSampleStride)) * to_share * kSampleStride <
                kSampleShare * least_score)
          continue;
        const auto sums = row_of_scores(cells, offset, 1);
        if (std::ranges::max(sums) * to_share <= least_score) continue;
        for (int x = first; x < first + kLanes && x <= shifts; ++x) {
          const double score = sums[x - first] * to_share * (1 - turn_cost - shift_cost * (x * x + y * y));
          least_score = std::max(least_score, kRivalShare * score);
          for (Peak* peak : {&of_turn, &peaks[(y + shifts) * width + x + shifts]}) {
            if (score <= peak->score) continue;
            *peak = {{expected.x + x * window.cell, expected.y + y * window.cell, yaw}, score};
          }
        }
      }
    }
  }
  if (least_score == 0) return {{expected}};
  return distinct_peaks(std::move(peaks), least_score, window.cell);
}

}  // namespace errand::mapping
