#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/mapping/scan.h"

namespace errand::cli {

// What FLASER records leave unsaid.
struct FrontLaser {
  std::optional<double> field_of_view;  // without one, it is told from the number of beams
  std::optional<double> max_range;      // without one, it is told from the readings
};

struct CarmenLog {
  std::vector<mapping::Scan> scans;
  std::vector<std::string> warnings;
};

// Reads the FLASER or ROBOTLASER1 records of a log; the latter if it has both, since they are then the
// same scans twice. Throws if there are none, or if one is damaged and is not just a cut-off last line.
CarmenLog parse_carmen_log(std::string_view text, std::string_view path, const FrontLaser& laser = {});

}  // namespace errand::cli
