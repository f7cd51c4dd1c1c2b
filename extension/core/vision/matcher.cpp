#include "core/vision/matcher.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/base/cancel.h"
#include "core/base/error.h"
#include "core/vision/belief.h"
#include "core/vision/probe.h"
#include "core/vision/shortlist.h"

namespace errand::vision {
namespace {

// With no more frames than this to choose from, each is compared in full.
constexpr int64_t kFramesWithoutShortlist = 400;

// Turns a similarity into the ratio by which it favours being at a place over being elsewhere.
class Evidence {
 public:
  explicit Evidence(double frames)
      // Neighbouring frames err together, so many of them say less each than one alone.
      : weight_(60 / std::pow(frames, 0.6)),
        // A single frame gets the benefit of the doubt that a longer window averages away.
        even_(0.22 - 0.055 / std::sqrt(frames)) {}

  double ratio(double similarity) const { return std::exp(weight_ * (std::min(similarity, 1.0) - even_)); }

 private:
  double weight_;
  double even_;
};

// The frames of a window that have features, made ready for one route.
using Probes = std::vector<std::optional<Probe>>;

Probes make_probes(std::span<const Descriptor> window, const Appearance& route) {
  Probes probes(window.size());
  for (size_t i = 0; i < window.size(); ++i) {
    if (!window[i].featureless()) probes[i].emplace(window[i], route.background());
  }
  return probes;
}

std::vector<double> weigh_frames(const Probe& probe, const Appearance& route, int first, int last,
                                 const Evidence& evidence) {
  const auto similarity = [&](int frame) {
    return probe.similarity(route.pattern(std::clamp(frame, 0, route.size() - 1)));
  };
  std::vector<double> ratios(last - first + 1);
  float before = similarity(first - 1);
  float here = similarity(first);
  for (int frame = first; frame <= last; ++frame) {
    poll_cancel();
    const float after = similarity(frame + 1);
    // A true match also fits the frames next to it, and a chance one does less so.
    ratios[frame - first] = evidence.ratio((before + 2 * here + after) / 4);
    before = std::exchange(here, after);
  }
  return ratios;
}

struct Verdict {
  std::vector<double> odds;  // of each frame of the stretch
  double odds_gone = 0;
};

Verdict follow_window(const Probes& probes, const Stretch& stretch, const Evidence& evidence, double prior) {
  const auto earliest = [&](size_t index) {
    const auto age = static_cast<double>(probes.size() - 1 - index);
    return static_cast<int>(std::max(0.0, stretch.first - age * kSpeeds.back() * stretch.step));
  };
  const int start = earliest(0);
  Belief belief(stretch.last - start + 1, prior, stretch.step);
  for (size_t i = 0; i < probes.size(); ++i) {
    if (i > 0) belief.move();
    if (!probes[i]) continue;
    belief.weigh(earliest(i) - start,
                 weigh_frames(*probes[i], *stretch.route, earliest(i), stretch.last, evidence));
  }
  Verdict verdict{.odds = {}, .odds_gone = belief.odds_gone()};
  for (int frame = stretch.first; frame <= stretch.last; ++frame)
    verdict.odds.push_back(belief.odds_at(frame - start));
  return verdict;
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

}  // namespace

Match match_window(std::span<const Descriptor> window, std::span<const Stretch> stretches) {
  if (window.size() > kLongestWindow) {
    throw Error(Fault::over_limit,
                fmt::format("a window of {} frames is over the limit of {}", window.size(), kLongestWindow));
  }
  if (window.empty() || lost_sight(window)) return {};
  const Evidence evidence(static_cast<double>(std::ranges::count(window, false, &Descriptor::featureless)));
  int64_t choices = 0;
  for (const Stretch& stretch : stretches) choices += stretch.size();
  const std::vector<Stretch> likely = choices > kFramesWithoutShortlist
                                          ? shortlist(window, stretches)
                                          : std::vector(stretches.begin(), stretches.end());
  Match best;
  double best_odds = 0;
  double all_odds = 1;
  Probes probes;
  for (size_t i = 0; i < likely.size(); ++i) {
    const Appearance& route = *likely[i].route;
    if (i == 0 || likely[i - 1].route != &route) probes = make_probes(window, route);
    const Verdict verdict = follow_window(probes, likely[i], evidence, 1 / static_cast<double>(choices));
    all_odds += verdict.odds_gone;
    for (const double odds : verdict.odds) all_odds += odds;
    const Peak peak = highest_peak(verdict.odds, route.blur());
    if (peak.odds <= best_odds) continue;
    best_odds = peak.odds;
    best.route = &route;
    best.frame = likely[i].first + peak.middle;
  }
  best.confidence = best_odds / all_odds;
  return best;
}

}  // namespace errand::vision
