#include "lib/vision/matcher.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lib/base/error.h"
#include "lib/vision/belief.h"
#include "lib/vision/evidence.h"
#include "lib/vision/shortlist.h"

namespace errand::vision {
namespace {

// With no more frames than this to choose from, each is compared in full.
constexpr int64_t kFramesWithoutShortlist = 400;

struct Posterior {
  Stretch stretch;
  std::vector<double> odds;  // of each of its frames
  double odds_gone = 0;
};

Posterior follow_window(const SimilarityMatrix& matrix, const Evidence& evidence, double prior) {
  const Stretch& stretch = matrix.stretch();
  const int start = matrix.rows().front().first;
  Belief belief(stretch.last - start + 1, prior, stretch.step);
  for (size_t i = 0; i < matrix.rows().size(); ++i) {
    if (i > 0) belief.move();
    const SimilarityMatrix::Row& row = matrix.rows()[i];
    if (!row.similarities.empty()) belief.weigh(row.first - start, evidence.likelihood_ratios(matrix, i));
  }
  Posterior posterior{.stretch = stretch, .odds = {}, .odds_gone = belief.odds_gone()};
  for (int frame = stretch.first; frame <= stretch.last; ++frame)
    posterior.odds.push_back(belief.odds_at(frame - start));
  return posterior;
}

struct Peak {
  double odds = 0;
  int middle = 0;
};

// The run of frames, `reach` each way, that has the highest odds, and the mean frame within it.
Peak highest_peak(const std::vector<double>& odds, int reach) {
  const int size = static_cast<int>(odds.size());
  Peak best;
  for (int centre = 0; centre < size; ++centre) {
    double sum = 0;
    double moment = 0;
    for (int frame = std::max(0, centre - reach); frame <= std::min(size - 1, centre + reach); ++frame) {
      sum += odds[frame];
      moment += odds[frame] * frame;
    }
    if (sum > best.odds) best = {sum, static_cast<int>(std::lround(moment / sum))};
  }
  return best;
}

// A gap at the end of a window is bridged at the speed seen before it, but only so far.
bool lost_sight(std::span<const Descriptor> window) {
  return std::ranges::all_of(window.last(window.size() / 2 + 1), &Descriptor::featureless);
}

// A repeated frame is no move, and no more evidence.
std::vector<Descriptor> without_repeats(std::span<const Descriptor> window) {
  std::vector<Descriptor> distinct;
  for (const Descriptor& frame : window) {
    if (distinct.empty() || !frame.repeats(distinct.back())) distinct.push_back(frame);
  }
  return distinct;
}

std::vector<SimilarityMatrix> compare(std::span<const Descriptor> window, std::span<const Stretch> stretches,
                                      ProbeWindow* kept) {
  std::vector<SimilarityMatrix> matrices;
  ProbeWindow fresh;
  ProbeWindow& probes = kept != nullptr ? *kept : fresh;
  for (const Stretch& stretch : stretches) {
    if (matrices.empty() || matrices.back().stretch().route != stretch.route) {
      fresh = {};
      probes.move_to(window, *stretch.route);
    }
    matrices.emplace_back(probes, stretch);
  }
  return matrices;
}

Match best_of(const std::vector<Posterior>& posteriors) {
  const Stretch* best = nullptr;
  Peak top;
  for (const Posterior& posterior : posteriors) {
    const Peak peak = highest_peak(posterior.odds, posterior.stretch.route->correlation_length());
    if (peak.odds <= top.odds) continue;
    best = &posterior.stretch;
    top = {peak.odds, best->first + peak.middle};
  }
  if (best == nullptr) return {};
  double odds_for = 0;
  double all_odds = 1;
  for (const auto& [stretch, odds, odds_gone] : posteriors) {
    all_odds += odds_gone;
    for (int i = 0; i < stretch.size(); ++i) {
      all_odds += odds[i];
      if (same_place(*best, top.middle, stretch, stretch.first + i)) odds_for += odds[i];
    }
  }
  return {best->route, top.middle, odds_for / all_odds};
}

}  // namespace

Match match_window(std::span<const Descriptor> window, std::span<const Stretch> stretches,
                   ProbeWindow* kept) {
  if (window.size() > kLongestWindow) {
    throw Error(Fault::over_limit,
                fmt::format("a window of {} frames is over the limit of {}", window.size(), kLongestWindow));
  }
  if (window.empty() || stretches.empty() || lost_sight(window)) return {};
  const std::vector<Descriptor> distinct = without_repeats(window);
  int64_t choices = 0;
  for (const Stretch& stretch : stretches) choices += stretch.size();
  const std::vector<SimilarityMatrix> matrices = choices > kFramesWithoutShortlist
                                                     ? compare(distinct, shortlist(distinct, stretches), kept)
                                                     : compare(distinct, stretches, kept);
  const Evidence evidence(matrices,
                          static_cast<double>(std::ranges::count(window, false, &Descriptor::featureless)));
  std::vector<Posterior> posteriors;
  posteriors.reserve(matrices.size());
  for (const SimilarityMatrix& matrix : matrices)
    posteriors.push_back(follow_window(matrix, evidence, 1 / static_cast<double>(choices)));
  return best_of(posteriors);
}

}  // namespace errand::vision
