#pragma once

#include "robot_client/navigation/follower.h"

namespace errand::navigation {

// Drives to a refuge: out of the way of the robots that go first, and out of any lift. Returns whether it
// has moved; the caller asks again if it is still in the way.
bool give_way(Context& context);

// After the driver was blocked: asks what its sensors see, and keeps what is neither mapped nor a robot
// that the database knows of. Returns whether that taught it anything.
bool sense_obstacles(Context& context);

}  // namespace errand::navigation
