#pragma once

#include <cstddef>
#include <vector>

#include "lib/mapping/alignment.h"
#include "lib/mapping/survey.h"

namespace errand::mapping {

// What a stretch of scanning points saw together, in the frame of one of them.
struct LocalMap {
  struct View {
    const Scan* scan;
    Pose pose;
  };
  std::vector<View> views;
  Surface surface;

  // Of the points from `first` up to but not including `end`, at their present poses.
  LocalMap(const Survey& survey, size_t first, size_t end, size_t origin);
};

// How a surface sits in a local map. Points in space that the map never saw count for neither.
struct Agreement {
  int touching = 0;
  int conflicting = 0;  // where the map saw empty space

  void operator+=(const Agreement& more) {
    touching += more.touching;
    conflicting += more.conflicting;
  }
  double conflict_share() const { return conflicting / (touching + conflicting + 1e-9); }
};

// `target` indexes the map's surface.
Agreement compare(const Surface& source, const Pose& pose, const LocalMap& map, const Target& target);

}  // namespace errand::mapping
