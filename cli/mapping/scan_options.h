#pragma once

#include <vector>

#include "cli/command.h"
#include "cli/recordings/recorded_scans.h"

// The options of every command that reads scans.
namespace errand::cli {

// Adds those that `parameters` lacks: --topic, --odometry, --field-of-view, --max-range and --encoding.
std::vector<Parameter> with_scan_options(std::vector<Parameter> parameters);
ScanOptions scan_options(const Arguments& arguments);

}  // namespace errand::cli
