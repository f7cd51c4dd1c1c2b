#pragma once

#include <string>

#include "cli/formats/ros_map.h"
#include "cli/recordings/bag.h"
#include "cli/recordings/topic_option.h"

namespace errand::cli {

// The last nav_msgs/OccupancyGrid on `topic` of a recording for which is_bag(path) holds. An empty `topic`,
// as from topic_argument(), means the only one that fits, or else /map.
RosMap read_recorded_map(const std::string& path, const std::string& topic);
// The bag must want kOccupancyGridType.
RosMap read_recorded_map(Bag& bag, const std::string& topic);

}  // namespace errand::cli
