#pragma once

#include "drivers/protocol/message.h"
#include "robot_client/api/building.h"

namespace errand::navigation {

// The driver's `follow` for a path, with what the floor's zones and lanes say of each step. It lacks
// `released`.
protocol::Message follow_request(const api::Floor& floor, const Polyline& path,
                                 std::optional<double> top_speed);

}  // namespace errand::navigation
