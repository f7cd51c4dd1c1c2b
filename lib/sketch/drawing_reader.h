#pragma once

#include <span>

#include "lib/sketch/sketch_builder.h"

namespace errand::sketch {

// Adds the landmarks of a drawing and the strokes between them.
void read_drawing(std::span<const TokenLine> lines, SketchBuilder& builder);

}  // namespace errand::sketch
