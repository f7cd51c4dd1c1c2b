#pragma once

#include <memory>

#include "cli/recordings/bag.h"
#include "cli/recordings/recorded_scans.h"

namespace errand::cli {

// What a bag must want for read_bag_scans.
MessageTypes scan_message_types();
// Reads the bag to its end. The scans wait in a scratch file, and come in the order of their stamps.
std::unique_ptr<ScanSource> read_bag_scans(Bag& bag, const ScanOptions& options);

}  // namespace errand::cli
