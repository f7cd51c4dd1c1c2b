#pragma once

#include "drivers/simulator/simulation.h"

// The driver calls that the simulator has before any plugin adds or replaces one.
namespace errand::simulator {

// follow and release.
void add_path_calls(Simulation& simulation);
// turn, advance, sense and set_pose.
void add_motion_calls(Simulation& simulation);
// pick and drop.
void add_gripper_calls(Simulation& simulation);
// call_lift, ride and release_lift.
void add_lift_calls(Simulation& simulation);
// open_door and release_door. With them, every door stands shut unless it was asked to open.
void add_door_calls(Simulation& simulation);

}  // namespace errand::simulator
