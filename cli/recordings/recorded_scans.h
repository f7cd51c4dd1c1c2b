#pragma once

#include <memory>
#include <optional>
#include <string>

#include "lib/mapping/scan.h"

namespace errand::cli {

// What a recording leaves open. Whatever is empty is told from the recording.
struct ScanOptions {
  std::string topic;
  std::string odometry;  // a topic of odometry, or the frame of tf in which poses are taken
  std::string encoding;
  std::optional<double> field_of_view;
  std::optional<double> max_range;
};

// The scans of a recording in order, each with the robot's odometry at its time and the laser's mount.
class ScanSource {
 public:
  virtual ~ScanSource() = default;
  // How many there are in all: at least one.
  virtual size_t expected() const = 0;
  // Each has passed check_scan.
  virtual std::optional<mapping::Scan> next() = 0;
};

// Opens a CARMEN log or a ROS bag, known by content. Prints its warnings, and throws if there is no scan.
std::unique_ptr<ScanSource> open_scans(const std::string& path, const ScanOptions& options = {});

}  // namespace errand::cli
