#pragma once

#include <span>
#include <vector>

#include "lib/mapping/keyframes.h"
#include "lib/mapping/pose_graph.h"
#include "lib/mapping/surface.h"

namespace errand::mapping {

constexpr size_t kMaxKeyframes = 20'000;

// What is left after calibration, as multiples of the noise of an ordinary wheeled robot.
struct OdometryNoise {
  double position = 1;
  double heading = 1;
};

// A scan that takes part in matching. Those taken before the robot has moved on add nothing to it.
struct Keyframe {
  const Run* run = nullptr;
  size_t index = 0;         // of its scan in the run
  std::vector<Move> moves;  // reported since the keyframe before; none at the start of a run
  Surface surface;
  Pose start;           // of its run
  bool suspect = true;  // it rests on a start, or on a step where the scans did not bear out the odometry

  const Scan& scan() const { return run->scans[index]; }
  bool starts_run() const { return index == 0; }
};

// The keyframes of all runs, one run after the other, and what is known of them so far.
// Pose i of the graph belongs to keyframe i.
struct Survey {
  std::vector<Keyframe> keyframes;
  PoseGraph graph;
  std::vector<OdometryNoise> noise;  // for each robot

  // Starts from dead reckoning. The runs must outlive the survey.
  Survey(std::span<const Run> runs, size_t robots);

  // Keyframe i in the frame of the one before, by calibrated odometry.
  UncertainPose odometry(size_t i) const;
  // Holds the first keyframe of a run at its start.
  Constraint start_constraint(size_t i) const;
  // Makes these matches the graph's constraints, and solves for poses and calibrations. Returns as
  // optimize().
  std::vector<Vector3> solve(std::vector<Constraint> matches);
};

// What the odometry reports from scan `index - 1` to scan `index`.
Move reported_move(const Run& run, size_t index);

}  // namespace errand::mapping
