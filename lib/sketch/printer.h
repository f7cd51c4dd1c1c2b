#pragma once

#include <string>

#include "lib/sketch/sketch.h"

namespace errand::sketch {

// Text that parse() reads back as the same sketch: a drawing, or where none is found without
// crossings, lines such as "7 east 9".
std::string to_text(const Sketch& sketch);

}  // namespace errand::sketch
