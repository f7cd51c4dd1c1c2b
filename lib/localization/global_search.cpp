#include "lib/localization/global_search.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numbers>

#include "lib/base/cancel.h"

namespace errand::localization {
namespace {

// An echo in free space may be furniture. One in the unknown, or deep in a wall, is least likely.
constexpr uint8_t kOnWall = 4;
constexpr uint8_t kNearWall = 3;
constexpr uint8_t kInFreeSpace = 1;
constexpr double kOnWallMetres = 0.13;
constexpr double kNearWallMetres = 0.24;
// As many as a byte can sum.
constexpr size_t kMostSearchEchoes = 255 / kOnWall;
constexpr double kSearchRangeMetres = 25;
// Radians between the headings that are tried: fine enough for far echoes, within these bounds.
constexpr double kFinestTurn = 0.01;
constexpr double kCoarsestTurn = 0.035;
// A strip offers its best place in each of these parts of a turn, since rooms look alike turned round.
constexpr int kSectors = 8;
// Places nearer than this, in metres and in radians, are one.
constexpr double kDistinctMetres = 0.5;
constexpr double kDistinctTurn = 0.25;

std::vector<Point> search_echoes(const View& view) {
  std::vector<Point> near;
  std::ranges::copy_if(view.echoes, std::back_inserter(near),
                       [](Point echo) { return norm(echo) < kSearchRangeMetres; });
  std::vector<Point> chosen(std::min(near.size(), kMostSearchEchoes));
  for (size_t i = 0; i < chosen.size(); ++i) chosen[i] = near[i * near.size() / chosen.size()];
  std::ranges::sort(chosen, {}, [](Point echo) { return dot(echo, echo); });
  return chosen;
}

}  // namespace

GlobalSearch::GlobalSearch(const LikelihoodField& field) {
  const grid::Frame& fine = field.frame();
  const int factor = static_cast<int>(std::lround(kCell / fine.resolution));
  const int width = fine.width / factor;
  const int height = fine.height / factor;
  side_ = factor * fine.resolution;
  margin_ = static_cast<int>(kSearchRangeMetres / side_) + 2;
  stride_ = width + 2 * margin_ + kStripCells;
  echo_scores_.resize(static_cast<size_t>(stride_) * (height + 2 * margin_));
  for (int y = 0; y < height; ++y) {
    poll_cancel();
    for (int x = 0; x < width; ++x) {
      const grid::Cell middle{x * factor + factor / 2, y * factor + factor / 2};
      const double distance = field.distance(middle);
      uint8_t& score = echo_scores_[index({x, y})];
      if (field.is_open(middle)) score = kInFreeSpace;
      if (distance < kNearWallMetres) score = distance < kOnWallMetres ? kOnWall : kNearWall;
      if (!field.is_open(middle)) continue;
      if (strips_.empty() || strips_.back().first.y != y || x >= strips_.back().first.x + kStripCells)
        strips_.push_back({{x, y}, {}});
      strips_.back().free_mask[x - strips_.back().first.x] = 0xFF;
    }
  }
}

size_t GlobalSearch::index(grid::Cell cell) const {
  return static_cast<size_t>(cell.y + margin_) * stride_ + cell.x + margin_;
}

void GlobalSearch::try_heading(std::span<const Point> echoes, double yaw,
                               std::span<Place> best_of_strip) const {
  using Lanes = uint8_t __attribute__((vector_size(kStripCells)));
  const auto load = [](const uint8_t* bytes) {
    Lanes lanes;
    std::memcpy(&lanes, bytes, sizeof lanes);
    return lanes;
  };
  std::vector<ptrdiff_t> offsets;
  for (const Point echo : echoes) {
    const Point cells = Pose{0, 0, yaw}.to_parent(echo) * (1 / side_);
    offsets.push_back(std::lround(cells.y) * stride_ + std::lround(cells.x));
  }
  for (size_t i = 0; i < strips_.size(); ++i) {
    const Strip& strip = strips_[i];
    const uint8_t* first = &echo_scores_[index(strip.first)];
    Lanes sums{};
#pragma GCC unroll 4
    for (const ptrdiff_t offset : offsets) sums += load(first + offset);
    sums &= load(strip.free_mask.data());

    Place& best = best_of_strip[i];
    const auto better = std::bit_cast<std::array<uint64_t, 2>>(sums > best.score);
    if ((better[0] | better[1]) == 0) continue;
    for (int lane = 0; lane < kStripCells; ++lane) {
      if (sums[lane] <= best.score) continue;
      best = {sums[lane], {(strip.first.x + lane + 0.5) * side_, (strip.first.y + 0.5) * side_, yaw}};
    }
  }
}

std::vector<Pose> GlobalSearch::likely_places(const View& view, size_t most) const {
  const std::vector<Point> echoes = search_echoes(view);
  if (echoes.empty()) return {};
  const double far_range = norm(echoes[echoes.size() * 4 / 5]);
  const double sector_turn = 2 * std::numbers::pi / kSectors;
  const int headings =
      static_cast<int>(std::ceil(sector_turn / std::clamp(side_ / far_range, kFinestTurn, kCoarsestTurn)));

  std::vector<Place> places(strips_.size() * kSectors);
  for (int step = 0; step < kSectors * headings; ++step) {
    poll_cancel();
    try_heading(echoes, wrap_angle(step * sector_turn / headings),
                std::span(places).subspan(step / headings * strips_.size(), strips_.size()));
  }

  std::ranges::make_heap(places, {}, &Place::score);
  std::vector<Pose> distinct;
  for (; !places.empty() && distinct.size() < most; places.pop_back()) {
    std::ranges::pop_heap(places, {}, &Place::score);
    const Pose pose = places.back().pose;
    const auto is_same = [&](const Pose& other) {
      return distance(other.position(), pose.position()) < kDistinctMetres &&
             std::abs(wrap_angle(other.yaw - pose.yaw)) < kDistinctTurn;
    };
    if (places.back().score > 0 && std::ranges::none_of(distinct, is_same)) distinct.push_back(pose);
  }
  return distinct;
}

}  // namespace errand::localization
