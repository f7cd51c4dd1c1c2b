#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "lib/mapping/motion_model.h"
#include "lib/mapping/pose_graph.h"
#include "lib/mapping/scan.h"
#include "lib/mapping/surface.h"

namespace errand::mapping {

constexpr size_t kMaxScanningPoints = 20'000;

// Told the stage of a long job, and the share of that stage which is done.
using Progress = std::function<void(std::string_view stage, double done)>;
inline void unreported(std::string_view /*stage*/, double /*done*/) {}

// A scan that takes part in matching. Those taken before the robot has moved on add nothing to it.
struct ScanningPoint {
  const Run* run = nullptr;
  size_t index = 0;         // of its scan in the run
  std::vector<Move> moves;  // reported since the scanning point before; none at the start of a run
  Surface surface;

  const Scan& scan() const { return run->scans[index]; }
  bool starts_run() const { return index == 0; }
};

// The scanning points of all runs, one run after the other, and what is known of them so far.
// Pose i of the graph belongs to point i.
struct Survey {
  std::vector<ScanningPoint> points;
  PoseGraph graph;
  std::vector<OdometryNoise> noise;  // for each robot

  // Starts from dead reckoning. The runs must outlive the survey.
  Survey(std::span<const Run> runs, size_t robots);

  // Point i in the frame of the one before, by calibrated odometry.
  UncertainPose odometry(size_t i) const;
  // Holds the first point of a run at its known start.
  Tie start_tie(size_t i) const;
  // Makes these matches the graph's ties, and solves for poses and calibrations. Returns as optimize().
  std::vector<Vector3> solve(std::vector<Tie> matches);
};

// The indices of the scans that a run's robot took after moving or turning noticeably.
std::vector<size_t> scanning_indices(const Run& run);
// What the odometry reports from scan `index - 1` to scan `index`.
Move reported_move(const Run& run, size_t index);

}  // namespace errand::mapping
