#pragma once

#include <vector>

#include "lib/mapping/mapper.h"
#include "lib/mapping/survey.h"

namespace errand::mapping {

// The places where one visit puts its walls in what another saw as open floor, worst first.
std::vector<Contradiction> find_contradictions(const Survey& survey, const Progress& progress);

}  // namespace errand::mapping
