#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "lib/mapping/matrix3.h"
#include "lib/mapping/motion_model.h"

namespace errand::mapping {

// Stands for the floor's own frame where a pose's index is expected.
constexpr size_t kFloorFrame = std::numeric_limits<size_t>::max();

// A measurement of pose `to` in the frame of pose `from`.
struct Tie {
  size_t from = 0;
  size_t to = 0;
  Pose measured;
  Matrix3 information;
  bool doubtful = true;  // it may be plain wrong, so it loses weight when it disagrees with the rest
};

// What a robot reported between pose `to - 1` and pose `to`.
struct Drive {
  size_t to = 0;
  size_t robot = 0;
  std::span<const Move> moves;
  Matrix3 information;
};

struct PoseGraph {
  std::vector<Pose> poses;
  std::vector<Calibration> calibrations;
  std::vector<Tie> ties;
  std::vector<Drive> drives;

  Pose pose(size_t index) const { return index == kFloorFrame ? Pose{} : poses[index]; }
  Vector3 error(const Tie& tie) const {
    return difference(pose(tie.from).to_local(poses[tie.to]), tie.measured);
  }
  Vector3 error(const Drive& drive) const {
    return difference(poses[drive.to - 1].to_local(poses[drive.to]),
                      true_step(calibrations[drive.robot], drive.moves));
  }
};

// Moves the poses and the calibrations together to where they best agree with all ties and drives.
// Every pose must be connected to the floor's frame. Returns the standard errors of each robot's
// alpha, beta and curvature.
std::vector<Vector3> optimize(PoseGraph& graph, int max_iterations);

}  // namespace errand::mapping
