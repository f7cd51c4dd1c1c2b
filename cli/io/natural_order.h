#pragma once

#include <string>

namespace errand::cli {

// Sorts file names as people count (2 before 10), whatever the case and the leading zeros.
std::string natural_key(const std::string& name);

}  // namespace errand::cli
