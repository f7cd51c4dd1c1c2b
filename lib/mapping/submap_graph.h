#pragma once

#include <vector>

#include "lib/mapping/submap.h"

namespace errand::mapping {

// The doubt about two submaps that no chain of constraints connects.
constexpr Sigma kUnconnected{1e6, 10};

// A pose for each submap, which makes a graph small enough to solve after each loop.
// A run whose start is not believed floats: it is a component of its own, until a loop connects it.
class SubmapGraph {
 public:
  // `steps` are the matches that track() gave. The graph begins without poses.
  SubmapGraph(const Survey& survey, const std::vector<Constraint>& steps);

  const std::vector<Submap>& submaps() const { return submaps_; }
  const Pose& pose(size_t submap) const { return graph_.poses[submap]; }
  bool follows(size_t earlier, size_t later) const;
  // Any submap's pose by tracking alone, to be compared with those of its own run.
  const Pose& tracked_pose(size_t submap) const { return survey_.graph.poses[submaps_[submap].origin]; }
  // The first submap that this one is connected to.
  size_t component(size_t submap) const { return components_[submap]; }
  bool floats(size_t submap) const { return components_[submap] != 0; }
  // Between submaps.
  std::vector<Constraint> loops() const;

  // Gives the next submap its pose, by tracking or by its run's start.
  void extend();
  // The newest submap must be the first of its run.
  void doubt_start() { components_.back() = components_.size() - 1; }
  // Believes the starts of all runs that still float.
  void believe_starts() { components_.assign(components_.size(), 0); }

  // Where `submap` is in the frame of each earlier one, with the doubt of the surest way between them.
  std::vector<UncertainPose> expectations(size_t submap) const;
  // Adds the loop and bends the graph to it, unless that strains the other constraints too much. A loop that
  // several submaps in a row bear out may strain them more, and may break suspect steps and other loops.
  bool accept(const Constraint& loop, int witnesses = 1);
  void settle();

 private:
  bool is_loop(const Constraint& constraint) const {
    return constraint.from != kFloorFrame && !follows(constraint.from, constraint.to);
  }
  UncertainPose tracked(size_t from, size_t to) const;
  void connect(const Constraint& loop);
  bool bend_from(size_t first, double most_strain);
  bool break_suspects(double most_strain);

  const Survey& survey_;
  std::vector<Submap> submaps_;
  std::vector<Matrix3> step_information_;
  PoseGraph graph_;
  std::vector<size_t> components_;
};

}  // namespace errand::mapping
