#pragma once

#include <vector>

#include "lib/mapping/patch.h"

namespace errand::mapping {

// Whether to believe the starts and steps that scans did not bear out.
enum class Suspects { trusted, doubted };

// A pose for each patch, which makes a graph small enough to solve after each loop.
class PatchGraph {
 public:
  // `steps` are the matches that track() gave. The graph begins without poses.
  PatchGraph(const Survey& survey, const std::vector<Tie>& steps);

  const std::vector<Patch>& patches() const { return patches_; }
  const Pose& pose(size_t patch) const { return graph_.poses[patch]; }
  bool follows(size_t earlier, size_t later) const;
  // Between patches.
  std::vector<Tie> loops() const;

  // Gives the next patch its pose, by tracking or by its run's start.
  void extend();
  // Where `patch` is in the frame of each earlier one, with the doubt of the surest way between them.
  std::vector<UncertainPose> expectations(size_t patch, Suspects suspects) const;
  // Adds the loop and bends the graph to it, unless that strains the other ties too much.
  bool accept(const Tie& loop, Suspects suspects);
  void settle() { optimize(graph_, 5); }

 private:
  bool is_loop(const Tie& tie) const { return tie.from != kFloorFrame && !follows(tie.from, tie.to); }
  UncertainPose tracked(size_t from, size_t to) const;
  Matrix3 covariance(const Tie& tie, Suspects suspects) const;
  bool bend_from(size_t first);
  bool break_suspects();

  const Survey& survey_;
  std::vector<Patch> patches_;
  std::vector<Matrix3> step_information_;
  PoseGraph graph_;
};

}  // namespace errand::mapping
