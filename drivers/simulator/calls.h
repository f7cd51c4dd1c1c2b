#pragma once

#include "drivers/simulator/base.h"

// The driver calls that the simulator has before any plugin adds or replaces one.
namespace errand::simulator {

// Stops that a robot makes for no reason while it follows a path.
struct Stalls {
  // Of the time that it spends on paths.
  double share = 0;
  double longest_seconds = 0;
};

// follow and release, and a stop that brakes.
void add_path_calls(Simulation& simulation, const std::shared_ptr<Base>& base, const Stalls& stalls);
// sense.
void add_sense_call(Simulation& simulation, const std::shared_ptr<Base>& base);
// turn and advance, which move the robot as an ideal base would.
void add_motion_calls(Simulation& simulation, const std::shared_ptr<Base>& base);
// pick and drop.
void add_gripper_calls(Simulation& simulation);
// call_lift, ride and release_lift.
void add_lift_calls(Simulation& simulation);
// set_pose, which also tells of a ride in a lift that has a controller of its own.
void add_set_pose_call(Simulation& simulation);
// open_door and release_door. With them, every door stands shut unless it was asked to open.
void add_door_calls(Simulation& simulation);

}  // namespace errand::simulator
