#pragma once

#include <span>

#include "lib/base/geometry.h"

// The odometry model of MARSHA (Ishioka, Hiraki and Anzai), equations 1 to 4.
namespace errand::mapping {

// How a robot's true motion differs from what its odometry reports.
struct Calibration {
  double alpha = 1;      // true over reported distance
  double beta = 1;       // true over reported turn
  double curvature = 0;  // radians it veers to the left for each true metre of "straight" driving
};

// Throws unless the ratios lie between 0.25 and 4, and the curvature within 1 per metre.
void check_calibration(const Calibration& calibration);

// The paper's unit of motion, and a last turn so that it reaches any pose. Negative distance is reversing.
struct Move {
  double turn = 0;
  double distance = 0;
  double final_turn = 0;
};

// A step is a pose in the frame of the pose before it. These two are each other's inverse.
Move as_move(const Pose& step);
Pose as_step(const Move& move);

// Where a robot really gets to when it is told to make, or reports that it made, this move.
Pose true_step(const Calibration& calibration, const Move& reported);
Pose true_step(const Calibration& calibration, std::span<const Move> reported);
// The move to ask of a robot so that it really makes `step`. Throws if it veers too much to get there.
Move move_for(const Calibration& calibration, const Pose& step);

}  // namespace errand::mapping
