#pragma once

#include <vector>

#include "lib/mapping/correlative_search.h"
#include "lib/mapping/icp.h"
#include "lib/mapping/survey.h"
#include "lib/mapping/transients.h"

namespace errand::mapping {

// What keyframes in a row saw together, in the frame of one of them.
struct Submap {
  const Run* run;
  size_t first;
  size_t end;
  size_t origin;
  std::vector<View> views;
  Surface surface;
  Surface coarse;  // the same with few points, for a wide search
  bool suspect;    // as its first keyframe is

  // Of the keyframes from `from` up to but not including `to`, at their present poses.
  Submap(const Survey& survey, size_t from, size_t to, size_t frame);
};

// A submap has a point for each 0.1 m of wall, and a match counts those of both submaps.
constexpr int kTellingPoints = 60;
// Shares of conflicting points. People, doors and chairs explain the first; nothing explains the last.
constexpr double kFittingConflict = 0.15;
constexpr double kLooseConflict = 0.25;
constexpr double kContradictingConflict = 0.35;

// How a surface sits in a submap. Points in space that the submap never saw count for neither.
struct Agreement {
  int inliers = 0;
  int conflicting = 0;  // where the submap saw empty space

  void operator+=(const Agreement& more) {
    inliers += more.inliers;
    conflicting += more.conflicting;
  }
  double conflict_share() const { return conflicting / (inliers + conflicting + 1e-9); }
  bool fits() const { return inliers >= 2 * kTellingPoints && conflict_share() < kFittingConflict; }
  bool fits_loosely() const { return inliers >= kTellingPoints && conflict_share() < kLooseConflict; }
  bool contradicts() const {
    return conflicting >= kTellingPoints && conflict_share() > kContradictingConflict;
  }
};

// `target` indexes the submap's surface.
Agreement compare(const Surface& source, const Pose& pose, const Submap& submap, const IcpTarget& target);

// Metres of driving: little enough for tracking to be rigid, and enough to be recognised.
constexpr double kSubmapLength = 6;

std::vector<Submap> cut_submaps(const Survey& survey);
// Of submaps with a cost each, the `count` cheapest.
std::vector<size_t> best_of(std::vector<std::pair<double, size_t>> ranked, size_t count);

// How close the paths of two submaps come, with `later` at `pose` in the frame of `earlier`.
double path_gap(const Submap& earlier, const Submap& later, const Pose& pose);

struct SubmapMatch {
  Pose pose;  // of the later submap in the frame of the earlier
  Matrix3 information;
  Agreement agreement;  // of both with each other
  double rival = 0;     // the score of a clearly different pose, as a share of this one's
};

// The best fit within the window, however bad it is.
SubmapMatch match_submaps(const Submap& earlier, const Submap& later, const Pose& guess,
                          const Window& window);

}  // namespace errand::mapping
