#include "lib/mapping/relocalization.h"

#include <algorithm>
#include <map>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

// Lengths are in metres.
constexpr double kCoarseCell = 0.3;  // about what a stretch is bent by
constexpr double kTileSide = 13.8;   // the ground is searched in squares: 46 cells fill three rows of lanes
constexpr double kSameGround = 3;    // paths this far apart see the same walls
constexpr double kLeastSigma = 1;    // with less doubt, matching single submaps does better
constexpr double kLeastScore = 0.3;  // share of the stretch on the ground: two of its submaps, less clutter
// Drift has heavy tails, so places are sought this many standard deviations away.
constexpr double kSigmasSearched = 5;
constexpr double kArcShare =
    0.2;  // doubt that comes from turning lies on an arc, which an ellipse would miss
constexpr Window kTrailWindow{0.7, 0.1, 0.1};  // a coarse cell, and the drift of one submap
constexpr int kLongestTrail = 15;              // submaps each way
constexpr int kLongestDetour = 3;              // submaps off known ground, after which the drift is too much
constexpr int kMostMisfits = 3;                // after which a trail is given up
constexpr int kFitsPerMisfit = 5;              // a door or a crowd can spoil one submap in so many
// Witnesses needed near where the submap was expected, and anywhere else, where look-alikes are many more.
constexpr int kWitnessesNearby = 2;
constexpr int kWitnessesAnywhere = 4;
constexpr Sigma kNearby{5, 1};
// A place that conflicts twice as much as another, and this share more, differs in its pillars or doors.
constexpr double kChanceConflict = 0.01;
constexpr double kRivalWitnesses = 0.5;  // a place that is not refuted is a rival with this share of them

// What a run's submaps say of one place for it.
struct Trail {
  Pose place;  // of the submap that it began at
  Agreement agreement;
  int fits = 0;
  int misfits = 0;
  std::optional<Constraint> firmest;

  bool refuted() const {
    return kFitsPerMisfit * misfits > fits || agreement.conflict_share() > kFittingConflict;
  }
};

// The earlier submaps among which one is looked for.
class Ground {
 public:
  Ground(const SubmapGraph& graph, std::vector<size_t> submaps)
      : graph_(graph), submaps_(std::move(submaps)) {}

  size_t nearest(Point at) const {
    return std::ranges::min(submaps_, {},
                            [&](size_t submap) { return distance(graph_.pose(submap).position(), at); });
  }

  Trail follow(size_t submap, const Pose& place) const {
    Trail trail{place, {}, 0, 0, {}};
    visit(submap, submap, trail.place, trail);
    for (const int direction : {-1, 1}) {
      Pose pose = trail.place;
      size_t at = submap;
      for (int steps = 0, detour = 0;
           steps < kLongestTrail && detour < kLongestDetour && trail.misfits < kMostMisfits; ++steps) {
        const size_t next = at + direction;
        if (next >= graph_.submaps().size() || graph_.submaps()[std::max(at, next)].suspect) break;
        pose = pose.to_parent(graph_.tracked_pose(at).to_local(graph_.tracked_pose(next)));
        at = next;
        detour = visit(at, submap, pose, trail) ? 0 : detour + 1;
      }
    }
    return trail;
  }

 private:
  // Corrects `pose` if the submap fits there. Returns whether it does.
  bool visit(size_t submap, size_t newest, Pose& pose, Trail& trail) const {
    const size_t other = nearest(pose.position());
    const Submap& earlier = graph_.submaps()[other];
    const Submap& later = graph_.submaps()[submap];
    const Pose guess = graph_.pose(other).to_local(pose);
    if (other >= submap || graph_.follows(other, submap) || path_gap(earlier, later, guess) > kSameGround)
      return false;
    const SubmapMatch match = match_submaps(earlier, later, guess, kTrailWindow);
    trail.agreement += match.agreement;
    trail.misfits += match.agreement.contradicts() ? 1 : 0;
    if (!match.agreement.fits()) return false;
    ++trail.fits;
    pose = graph_.pose(other).to_parent(match.pose);
    if (submap <= newest &&
        (!trail.firmest || match.information.determinant() > trail.firmest->information.determinant())) {
      trail.firmest = Constraint{other, submap, match.pose, match.information, false};
    }
    return true;
  }

  const SubmapGraph& graph_;
  std::vector<size_t> submaps_;
};

// The submap with its neighbours, as far as tracking holds them together, in its own frame.
Surface stretch_around(const SubmapGraph& graph, size_t submap) {
  const std::vector<Submap>& submaps = graph.submaps();
  size_t first = submap;
  while (submap - first < kStretchSubmaps / 2 && !submaps[first].suspect) --first;
  Surface surface;
  for (size_t i = first; i < std::min(first + kStretchSubmaps, submaps.size()); ++i) {
    if (i > first && submaps[i].suspect) break;
    append(surface, submaps[i].surface, graph.tracked_pose(submap).to_local(graph.tracked_pose(i)));
  }
  return thinned(surface, kCoarseCell);
}

// Whether a submap that is expected at `guess` can be at `pose`, or within `slack` metres of it.
bool plausible(const UncertainPose& guess, const Pose& pose, double slack) {
  const Sigma more{kArcShare * guess.position_sigma() + slack / kSigmasSearched, 0};
  return chi_square(difference(pose, guess.pose), (guess.covariance + more.covariance()).inverse()) <
         kSigmasSearched * kSigmasSearched;
}

// The best places for `submap` along the paths of the `ground`.
std::vector<Peak> propose(const SubmapGraph& graph, size_t submap, const std::vector<size_t>& ground,
                          const std::vector<UncertainPose>& expected) {
  std::map<std::pair<double, double>, double> turns;  // by the middle of a tile
  for (const size_t earlier : ground) {
    const UncertainPose& guess = expected[earlier];
    if (!plausible(guess, {0, 0, guess.pose.yaw}, kSubmapLength)) continue;
    const auto middle = [](double at) { return std::round(at / kTileSide) * kTileSide; };
    for (const Point corner : {Point{-1, -1}, {-1, 1}, {1, -1}, {1, 1}}) {
      const Point at = graph.pose(earlier).position() + corner * kSameGround;
      double& turn = turns[{middle(at.x), middle(at.y)}];
      turn = std::clamp(kSigmasSearched * guess.yaw_sigma(), turn, std::numbers::pi);
    }
  }
  if (turns.empty()) return {};
  const Surface stretch = stretch_around(graph, submap);
  double reach = 0;
  for (const SurfacePoint& point : stretch) reach = std::max(reach, norm(point.at));
  std::vector<Peak> peaks;
  double least_score = kLeastScore;
  for (const auto& [tile, turn] : turns) {
    const Pose middle{tile.first, tile.second, graph.pose(submap).yaw};
    Surface near;
    for (const size_t earlier : ground) {
      poll_cancel();
      if (distance(graph.pose(earlier).position(), middle.position()) < reach + kTileSide) {
        append(near, graph.submaps()[earlier].coarse, graph.pose(earlier));
      }
    }
    for (const Peak& peak :
         correlative_search(stretch, near, middle, {kTileSide / 2, turn, 0, kCoarseCell, least_score})) {
      least_score = std::max(least_score, kRivalShare * peak.score);
      peaks.push_back(peak);
    }
  }
  return distinct_peaks(std::move(peaks), least_score, kCoarseCell);
}

}  // namespace

std::optional<Recognition> relocalize(const SubmapGraph& graph, size_t submap, size_t component,
                                      Scope scope) {
  std::vector<UncertainPose> expected = graph.expectations(submap);
  std::vector<size_t> submaps;
  for (size_t earlier = 0; earlier < submap; ++earlier) {
    const bool own_stretch =
        earlier + kStretchSubmaps >= submap && graph.submaps()[earlier].run == graph.submaps()[submap].run;
    if (scope == Scope::everywhere) expected[earlier].covariance = kUnconnected.covariance();
    if (graph.component(earlier) == component && !own_stretch &&
        expected[earlier].position_sigma() >= kLeastSigma)
      submaps.push_back(earlier);
  }
  const std::vector<Peak> peaks = propose(graph, submap, submaps, expected);
  const Ground ground(graph, std::move(submaps));
  std::vector<Trail> trails;
  for (const Peak& peak : peaks) {
    const size_t nearest = ground.nearest(peak.pose.position());
    if (!plausible(expected[nearest], graph.pose(nearest).to_local(peak.pose), 0)) continue;
    const Trail trail = ground.follow(submap, peak.pose);
    if (!trail.refuted()) trails.push_back(trail);
  }
  if (trails.empty()) return std::nullopt;
  const int most_fits = std::ranges::max(trails, {}, &Trail::fits).fits;
  std::erase_if(trails, [&](const Trail& trail) { return trail.fits < kRivalWitnesses * most_fits; });
  const auto conflict = [](const Trail& trail) { return trail.agreement.conflict_share(); };
  const double least = conflict(std::ranges::min(trails, {}, conflict));
  std::erase_if(trails, [&](const Trail& trail) { return conflict(trail) > 2 * least + kChanceConflict; });
  const auto afar = [&](const Trail& trail) {
    const Vector3 moved = difference(trail.place, graph.pose(submap));
    return moved.head<2>().norm() > kNearby.metres || std::abs(moved[2]) > kNearby.radians;
  };
  if (!std::ranges::all_of(trails, afar)) std::erase_if(trails, afar);

  const Trail best = std::ranges::max(trails, {}, &Trail::fits);
  const auto agrees = [&](const Trail& trail) { return same_answer(trail.place, best.place, kCoarseCell); };
  if (!std::ranges::all_of(trails, agrees) || !best.firmest) return std::nullopt;
  if (best.fits < (afar(best) ? kWitnessesAnywhere : kWitnessesNearby)) return std::nullopt;
  return Recognition{*best.firmest, best.fits};
}

Verdict verify_start(const SubmapGraph& graph, size_t submap) {
  std::vector<size_t> submaps;
  for (size_t earlier = 0; earlier < submap; ++earlier) {
    if (!graph.floats(earlier)) submaps.push_back(earlier);
  }
  const Trail trail = Ground(graph, std::move(submaps)).follow(submap, graph.pose(submap));
  if (trail.refuted()) return Verdict::refuted;
  return trail.fits >= kWitnessesNearby ? Verdict::confirmed : Verdict::open;
}

}  // namespace errand::mapping
