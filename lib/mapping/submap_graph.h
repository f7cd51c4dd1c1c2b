#pragma once

#include <vector>

#include "lib/mapping/submap.h"

namespace errand::mapping {

// Whether to believe the starts and steps that scans did not bear out.
enum class Suspects { trusted, doubted };

// A pose for each submap, which makes a graph small enough to solve after each loop.
class SubmapGraph {
 public:
  // `steps` are the matches that track() gave. The graph begins without poses.
  SubmapGraph(const Survey& survey, const std::vector<Constraint>& steps);

  const std::vector<Submap>& submaps() const { return submaps_; }
  const Pose& pose(size_t submap) const { return graph_.poses[submap]; }
  bool follows(size_t earlier, size_t later) const;
  // Between submaps.
  std::vector<Constraint> loops() const;

  // Gives the next submap its pose, by tracking or by its run's start.
  void extend();
  // Where `submap` is in the frame of each earlier one, with the doubt of the surest way between them.
  std::vector<UncertainPose> expectations(size_t submap, Suspects suspects) const;
  // Adds the loop and bends the graph to it, unless that strains the other constraints too much.
  bool accept(const Constraint& loop, Suspects suspects);
  void settle() { optimize(graph_, 5); }

 private:
  bool is_loop(const Constraint& constraint) const {
    return constraint.from != kFloorFrame && !follows(constraint.from, constraint.to);
  }
  UncertainPose tracked(size_t from, size_t to) const;
  Matrix3 covariance(const Constraint& constraint, Suspects suspects) const;
  bool bend_from(size_t first);
  bool break_suspects();

  const Survey& survey_;
  std::vector<Submap> submaps_;
  std::vector<Matrix3> step_information_;
  PoseGraph graph_;
};

}  // namespace errand::mapping
