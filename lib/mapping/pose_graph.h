#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "lib/mapping/motion_model.h"
#include "lib/mapping/uncertain_pose.h"

// Graph SLAM (Lu and Milios 1997), with the odometry's calibration among the unknowns (Kuemmerle et al.
// 2011).
namespace errand::mapping {

// Stands for the floor's own frame where a pose's index is expected.
constexpr size_t kFloorFrame = std::numeric_limits<size_t>::max();

// A measurement of pose `to` in the frame of pose `from`.
struct Constraint {
  size_t from = 0;
  size_t to = 0;
  Pose measured;
  Matrix3 information = Matrix3::Zero();
  bool robust = true;  // it may be plain wrong, so it loses weight when it disagrees with the rest
};

// What a robot reported between pose `to - 1` and pose `to`.
struct OdometryConstraint {
  size_t to = 0;
  size_t robot = 0;
  std::span<const Move> moves;
  Matrix3 information = Matrix3::Zero();
};

struct PoseGraph {
  std::vector<Pose> poses;
  std::vector<Calibration> calibrations;
  std::vector<Constraint> constraints;
  std::vector<OdometryConstraint> odometry;

  Pose pose(size_t index) const { return index == kFloorFrame ? Pose{} : poses[index]; }
  Vector3 error(const Constraint& constraint) const {
    return difference(pose(constraint.from).to_local(poses[constraint.to]), constraint.measured);
  }
  Vector3 error(const OdometryConstraint& step) const {
    return difference(poses[step.to - 1].to_local(poses[step.to]),
                      true_step(calibrations[step.robot], step.moves));
  }
};

// Moves the poses and the calibrations together to where they best agree with all constraints and odometry.
// Every pose must be connected to the floor's frame. Returns the standard errors of each robot's
// alpha, beta and curvature.
std::vector<Vector3> optimize(PoseGraph& graph, int max_iterations);

}  // namespace errand::mapping
