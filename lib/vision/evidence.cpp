#include "lib/vision/evidence.h"

#include <algorithm>
#include <cmath>

#include "lib/vision/belief.h"

namespace errand::vision {
namespace {

// The best of a route's places reaches some similarity by chance alone. It follows from a probe's freedom to
// shift, and hardly depends on the scene: a base, plus a term that falls with the root of the independent
// frames.
constexpr double kBaseChance = 0.07;
constexpr double kChanceOfOneFrame = 0.215;
// In similarity. The least is clear of what unrelated frames score on average. With more than the most,
// a single frame from beside the taught line would seldom get an answer.
constexpr double kLeastChance = 0.145;
constexpr double kMostChance = 0.2;
// In similarity: how far the best place has to lead where nothing looks alike.
constexpr double kLeastLead = 0.01;
// No look-alike keeps up this similarity, so it is enough whatever the runner-up has.
constexpr double kSureSimilarity = 0.5;
// The share of the lead that is waived for a window of one frame, whose caller asks for a guess.
constexpr double kWaivedForOneFrame = 0.8;
// Of one frame, for a similarity of e times the bar.
constexpr double kLogOdds = 28;
// Neighbouring frames err together, so the log odds of a window grow only as this power of their number.
constexpr double kGrowthPower = 0.35;
// In correlation lengths: how far the slopes of a peak reach, and how much of a route one place is seen in.
constexpr int kPeakReach = 3;
constexpr int kPlaceSpan = 4;

struct Place {
  const Stretch* stretch = nullptr;
  int frame = 0;
  float score = 0;
};

// All at the one speed that gives the best score. At another, a rival's line would cross the best one's.
std::vector<Place> scored_places(std::span<const SimilarityMatrix> matrices) {
  std::vector<Place> best;
  float top = -HUGE_VALF;
  for (const double speed : kSpeeds) {
    std::vector<Place> places;
    for (const SimilarityMatrix& matrix : matrices) {
      int frame = matrix.stretch().first;
      for (const float score : matrix.sequence_scores(speed))
        places.push_back({&matrix.stretch(), frame++, score});
    }
    if (const float score = std::ranges::max(places, {}, &Place::score).score; score > top) {
      top = score;
      best = std::move(places);
    }
  }
  return best;
}

// Removes the best place with the slopes of its peak, and with every frame that was taught near there.
Place take_best(std::vector<Place>& places) {
  if (places.empty()) return {};
  const Place best = std::ranges::max(places, {}, &Place::score);
  std::erase_if(places, [&best](const Place& place) {
    return same_place(*best.stretch, best.frame, *place.stretch, place.frame, kPeakReach);
  });
  return best;
}

double runner_up_score(std::span<const SimilarityMatrix> matrices) {
  std::vector<Place> places = scored_places(matrices);
  const Place best = take_best(places);
  const Place second = take_best(places);
  // Another route may be the same corridor under other light. It competes, but does not raise the bar.
  const bool may_be_twin = second.stretch != nullptr && second.stretch->route != best.stretch->route;
  return may_be_twin ? take_best(places).score : second.score;
}

double chance_score(const SimilarityMatrix& matrix) {
  return std::clamp(kBaseChance + kChanceOfOneFrame / std::sqrt(matrix.independent_frames()), kLeastChance,
                    kMostChance);
}

// How far a route's background is a style. That of a very short one is the place itself.
double style_share(const Appearance& route) {
  const double one_place = std::min(1.0, (kPlaceSpan * route.correlation_length() + 1.0) / route.size());
  return 1 - one_place * one_place;
}

}  // namespace

Evidence::Evidence(std::span<const SimilarityMatrix> matrices, double seen)
    : lead_share_(1 - kWaivedForOneFrame / seen),
      bar_(std::max(chance_score(matrices.front()), runner_up_score(matrices) + lead_share_ * kLeastLead)),
      weight_(kLogOdds * std::pow(matrices.front().filled_rows(), kGrowthPower - 1)) {}

std::vector<double> Evidence::likelihood_ratios(const SimilarityMatrix& matrix, size_t index) const {
  const SimilarityMatrix::Row& row = matrix.rows()[index];
  const double margin = row.look_alike_margin * style_share(*matrix.stretch().route);
  const double bar = std::min(kSureSimilarity, bar_ + lead_share_ * margin);
  std::vector<double> ratios;
  ratios.reserve(row.similarities.size());
  for (const float similarity : row.similarities) {
    // Above the bar it grows ever more slowly, so that a few strong frames do not carry a window.
    const double times_bar = std::min(1.0F, similarity) / bar;
    ratios.push_back(std::exp(weight_ * (times_bar > 1 ? std::log(times_bar) : times_bar - 1)));
  }
  return ratios;
}

}  // namespace errand::vision
