#include "lib/vision/matcher.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/vision/belief.h"
#include "lib/vision/shortlist.h"

namespace errand::vision {
namespace {

// With no more frames than this to choose from, each is compared in full.
constexpr int64_t kFramesWithoutShortlist = 400;
constexpr double kSamePlaceMetres = 0.5;
constexpr double kSamePlaceRadians = 0.5;

// Turns a similarity into the ratio by which it favours being at a place over being elsewhere.
class Evidence {
 public:
  // `seen` counts the window's frames that have features, and `distinct` those of them that are no repeat.
  Evidence(double seen, double distinct, const Appearance& route)
      // Neighbouring frames err together, so many of them say less each than one alone.
      : weight_(60 / std::pow(distinct, 0.7)),
        // Where a route's own places look alike, so will those of the corridor next to it. A single
        // frame gets the benefit of the doubt that a longer window averages away.
        even_(std::clamp(2.5 * route.monotony() - 0.08, 0.25, 0.42) - 0.02 / std::sqrt(seen)) {}

  double ratio(double similarity) const { return std::exp(weight_ * (std::min(similarity, 1.0) - even_)); }

 private:
  double weight_;
  double even_;
};

std::vector<double> weigh_frames(ProbeWindow& probes, size_t index, const Appearance& route, int first,
                                 int last, const Evidence& evidence) {
  const auto similarity = [&](int frame) {
    return probes.similarity(index, route, std::clamp(frame, 0, route.size() - 1));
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
  Stretch stretch;
  std::vector<double> odds;  // of each of its frames
  double odds_gone = 0;
};

Verdict follow_window(ProbeWindow& probes, const Stretch& stretch, const Evidence& evidence, double prior) {
  const auto earliest = [&](size_t index) {
    const auto age = static_cast<double>(probes.size() - 1 - index);
    return static_cast<int>(std::max(0.0, stretch.first - age * kSpeeds.back() * stretch.step));
  };
  const int start = earliest(0);
  Belief belief(stretch.last - start + 1, prior, stretch.step);
  for (size_t i = 0; i < probes.size(); ++i) {
    if (i > 0) belief.move();
    if (probes.featureless(i)) continue;
    belief.weigh(earliest(i) - start,
                 weigh_frames(probes, i, *stretch.route, earliest(i), stretch.last, evidence));
  }
  Verdict verdict{.stretch = stretch, .odds = {}, .odds_gone = belief.odds_gone()};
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

// A repeated frame is no move, and no more evidence.
std::vector<Descriptor> without_repeats(std::span<const Descriptor> window) {
  std::vector<Descriptor> distinct;
  for (const Descriptor& frame : window) {
    if (distinct.empty() || !frame.repeats(distinct.back())) distinct.push_back(frame);
  }
  return distinct;
}

double count_seen(std::span<const Descriptor> window) {
  return static_cast<double>(std::ranges::count(window, false, &Descriptor::featureless));
}

// Routes that share a corridor, and a route that passes twice, have frames that are one place.
bool same_place(const Stretch& one, int frame, const Stretch& another, int other_frame) {
  if (one.route == another.route && std::abs(frame - other_frame) <= one.route->blur()) return true;
  if (!one.floor || one.floor != another.floor) return false;
  const std::optional<Pose>& here = one.poses[frame];
  const std::optional<Pose>& there = another.poses[other_frame];
  return here && there && distance(here->position(), there->position()) < kSamePlaceMetres &&
         std::abs(wrap_angle(here->yaw - there->yaw)) < kSamePlaceRadians;
}

Match best_of(const std::vector<Verdict>& verdicts) {
  const Stretch* best = nullptr;
  Peak top;
  for (const Verdict& verdict : verdicts) {
    const Peak peak = highest_peak(verdict.odds, verdict.stretch.route->blur());
    if (peak.odds <= top.odds) continue;
    best = &verdict.stretch;
    top = {peak.odds, best->first + peak.middle};
  }
  if (best == nullptr) return {};
  double odds_for = 0;
  double all_odds = 1;
  for (const auto& [stretch, odds, odds_gone] : verdicts) {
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
  if (window.empty() || lost_sight(window)) return {};
  const std::vector<Descriptor> distinct = without_repeats(window);
  int64_t choices = 0;
  for (const Stretch& stretch : stretches) choices += stretch.size();
  const std::vector<Stretch> likely = choices > kFramesWithoutShortlist
                                          ? shortlist(distinct, stretches)
                                          : std::vector(stretches.begin(), stretches.end());
  const double seen = count_seen(window);
  const double seen_distinct = count_seen(distinct);
  std::vector<Verdict> verdicts;
  ProbeWindow fresh;
  ProbeWindow& probes = kept != nullptr ? *kept : fresh;
  for (size_t i = 0; i < likely.size(); ++i) {
    const Appearance& route = *likely[i].route;
    if (i == 0 || likely[i - 1].route != &route) {
      fresh = {};
      probes.move_to(distinct, route);
    }
    const Evidence evidence(seen, seen_distinct, route);
    verdicts.push_back(follow_window(probes, likely[i], evidence, 1 / static_cast<double>(choices)));
  }
  return best_of(verdicts);
}

}  // namespace errand::vision
