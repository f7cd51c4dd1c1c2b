#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "lib/sketch/sketch.h"

namespace errand::functions {

struct StoredSketch {
  std::string name;
  int64_t id = 0;
  sketch::Sketch sketch;
  std::vector<int64_t> landmark_ids;  // ascending, one for each landmark

  // Throws, with the nearest names, if there is none.
  int landmark_named(const std::string& id_as_written) const;
  int index_of(int64_t landmark_id) const;
};

int64_t sketch_named(const std::string& name);
StoredSketch load_sketch(const std::string& name);

}  // namespace errand::functions
