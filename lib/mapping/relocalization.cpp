#include "lib/mapping/relocalization.h"

#include <algorithm>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

constexpr size_t kStretchSubmaps = 5;
constexpr double kCoarseCell = 0.3;
constexpr double kFarthestShift = 45;
constexpr size_t kMostGroundSubmaps = 300;
constexpr double kLeastScore = 0.3;
constexpr double kImplausibleAt = 16;  // chi-square
constexpr size_t kMostPlacesTried = 4;
constexpr double kSameGround = 3;  // paths this many metres apart are compared
constexpr Window kCheckingWindow{0.6, 0.08, 0.1};

// What the submaps of a stretch say of one place for it.
struct Verdict {
  Agreement agreement;
  int fitting = 0;
  std::optional<Constraint> best;

  bool refutes() const { return agreement.conflict_share() > 0.2; }
  bool convinces() const { return fitting >= 2 && agreement.conflict_share() < 0.12; }
};

class Relocalizer {
 public:
  Relocalizer(const SubmapGraph& graph, size_t last) : graph_(graph), first_(last), last_(last) {
    while (last - first_ + 1 < kStretchSubmaps && !graph.submaps()[first_].suspect) --first_;
    middle_ = (first_ + last + 1) / 2;
  }

  std::optional<Constraint> find(double least_spread, Suspects suspects) {
    if (first_ == last_) return std::nullopt;
    expected_ = graph_.expectations(middle_, suspects);
    const Window window = choose_ground(least_spread);
    if (ground_.empty()) return std::nullopt;
    std::vector<Peak> peaks =
        correlative_search(stretch_surface(), ground_surface(), graph_.pose(middle_), window);
    if (peaks.size() == kMostPeaks || peaks[0].score < kLeastScore) return std::nullopt;
    std::erase_if(peaks, [&](const Peak& peak) { return !plausible(peak.pose); });
    if (peaks.size() > kMostPlacesTried) return std::nullopt;

    std::optional<Verdict> only;
    for (const Peak& peak : peaks) {
      const Verdict verdict = examine(peak.pose);
      if (verdict.refutes()) continue;
      if (only) return std::nullopt;
      only = verdict;
    }
    return only && only->convinces() ? only->best : std::nullopt;
  }

 private:
  // Returns the window that covers it.
  Window choose_ground(double least_spread) {
    Window window{0, 0, 0.1, kCoarseCell};
    for (size_t earlier = 0; earlier + 1 < first_ && ground_.size() < kMostGroundSubmaps; ++earlier) {
      const UncertainPose& guess = expected_[earlier];
      const double shift = std::min(3 * guess.position_sigma(), kFarthestShift);
      const double reach = shift + kSubmapLength * kStretchSubmaps / 2;
      if (guess.position_sigma() < least_spread || norm(guess.pose.position()) > reach) continue;
      ground_.push_back(earlier);
      window.shift = std::max(window.shift, shift);
      window.turn = std::clamp(3 * guess.yaw_sigma(), window.turn, std::numbers::pi);
    }
    return window;
  }

  Pose in_stretch(size_t submap) const { return graph_.pose(middle_).to_local(graph_.pose(submap)); }

  Surface stretch_surface() const {
    Surface surface;
    for (size_t submap = first_; submap <= last_; ++submap) {
      append(surface, graph_.submaps()[submap].surface, in_stretch(submap));
    }
    return thinned(surface, kCoarseCell);
  }

  Surface ground_surface() const {
    Surface surface;
    for (const size_t submap : ground_) {
      poll_cancel();
      append(surface, thinned(graph_.submaps()[submap].surface, kCoarseCell), graph_.pose(submap));
    }
    return surface;
  }

  size_t nearest_ground(const Pose& pose) const {
    return std::ranges::min(ground_, {}, [&](size_t submap) {
      return distance(graph_.pose(submap).position(), pose.position());
    });
  }

  bool plausible(const Pose& place) const {
    const size_t nearest = nearest_ground(place);
    const UncertainPose& guess = expected_[nearest];
    // Doubt that comes from turning lies on an arc, which a narrow ellipse would miss.
    const Matrix3 covariance = guess.covariance + Sigma{0.2 * guess.position_sigma(), 0}.covariance();
    const Vector3 error = difference(graph_.pose(nearest).to_local(place), guess.pose);
    return chi_square(error, covariance.inverse()) < kImplausibleAt;
  }

  Verdict examine(const Pose& place) const {
    Verdict verdict;
    double firmest = 0;
    for (size_t submap = first_; submap <= last_; ++submap) {
      const Pose pose = place.to_parent(in_stretch(submap));
      const size_t nearest = nearest_ground(pose);
      const Submap& earlier = graph_.submaps()[nearest];
      const Submap& later = graph_.submaps()[submap];
      const Pose guess = graph_.pose(nearest).to_local(pose);
      if (path_gap(earlier, later, guess) > kSameGround) continue;
      const SubmapMatch match = match_submaps(earlier, later, guess, kCheckingWindow);
      verdict.agreement += match.agreement;
      if (match.agreement.inliers < 120 || match.agreement.conflict_share() > 0.15) continue;
      ++verdict.fitting;
      const double firmness = 1 / UncertainPose{match.pose, match.information.inverse()}.position_sigma();
      if (firmness <= firmest) continue;
      firmest = firmness;
      verdict.best = Constraint{nearest, submap, match.pose, match.information, false};
    }
    return verdict;
  }

  const SubmapGraph& graph_;
  size_t first_;
  size_t last_;
  size_t middle_ = 0;
  std::vector<UncertainPose> expected_;  // the middle submap, from each earlier one
  std::vector<size_t> ground_;
};

}  // namespace

std::optional<Constraint> relocalize(const SubmapGraph& graph, size_t submap, double least_spread,
                                     Suspects suspects) {
  return Relocalizer(graph, submap).find(least_spread, suspects);
}

}  // namespace errand::mapping
