#pragma once

#include <string>
#include <vector>

// The folder of a ROS 2 bag, or of a split ROS 1 bag. `path` may also name its metadata.yaml.
namespace errand::cli {

bool is_bag_folder(const std::string& path);
// In the order of recording. Warns of missing ones, and throws if they are of different recordings.
std::vector<std::string> files_of_bag(const std::string& path);

}  // namespace errand::cli
