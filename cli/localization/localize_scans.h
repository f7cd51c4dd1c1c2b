#pragma once

#include "cli/command.h"

// The half of `errand localize` that works on a laser's scans.
namespace errand::cli {

// Adds --scans and the options that go with it.
std::vector<Parameter> with_laser_options(std::vector<Parameter> parameters);
void localize_scans(const Arguments& arguments);

}  // namespace errand::cli
