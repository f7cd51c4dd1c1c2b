#pragma once

#include <vector>

#include "lib/mapping/survey.h"

namespace errand::mapping {

struct Loops {
  std::vector<Constraint>
      constraints;           // between keyframes that are far apart in the log, or in different runs
  size_t rejected = 0;       // matches that were found and judged false
  std::vector<bool> adrift;  // for each run: its start is in doubt, and no better place was found
};

// Loop closure by matching submaps. Finds where robots came to ground that had been seen before, bends the
// tracked poses to fit, and moves the starts of the runs that were found elsewhere.
// `steps` are the matches that track() gave.
Loops close_loops(Survey& survey, const std::vector<Constraint>& steps, const Progress& progress);

}  // namespace errand::mapping
