// Seeded buildings, and the faulty sketches that a person might draw of them.
#pragma once

#include <cstdint>
#include <vector>

#include "lib/sketch/sketch.h"

namespace errand::sketch {

// Up to 7 by 6 landmarks, all connected, with loops, corners, dead ends and landmarks in plain passages.
Sketch random_building(uint64_t seed);

struct RandomErrand {
  Sketch building;
  std::vector<Passage> blocked;
  Sketch drawn;   // up to 40% of the landmarks are left off, and one passage is not in the building
  int start = 0;  // of the building; both are on the sketch
  int goal = 0;
  bool reachable = false;
};

RandomErrand random_errand(uint64_t seed);

}  // namespace errand::sketch
