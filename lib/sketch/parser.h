#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "lib/sketch/sketch.h"

namespace errand::sketch {

constexpr size_t kMaxSketchBytes = 1 << 20;

struct ParsedSketch {
  Sketch sketch;
  std::vector<std::string> notes;  // choices that the author should hear of
};

// Reads UTF-8 text: a drawing, lines such as "7 east 9", or both. Errors name a line and column.
ParsedSketch parse(std::string_view text);

}  // namespace errand::sketch
