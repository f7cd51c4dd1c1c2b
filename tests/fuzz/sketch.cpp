// Any text is either refused with an Error or read as a sketch that prints, reads back and draws.
// clang-format off
// sources: extension/core/sketch/sketch*.cpp extension/core/sketch/glyphs.cpp extension/core/sketch/tokens.cpp
// sources: extension/core/sketch/parser.cpp extension/core/sketch/drawing_reader.cpp extension/core/sketch/layout.cpp
// sources: extension/core/sketch/printer.cpp extension/core/sketch/picture.cpp extension/core/sketch/route.cpp
// libraries: fmt icu-uc
// clang-format on
#include <cstdint>
#include <cstdlib>

#include "core/base/error.h"
#include "core/sketch/parser.h"
#include "core/sketch/picture.h"
#include "core/sketch/printer.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace errand::sketch;
  Sketch sketch;
  try {
    sketch = parse({reinterpret_cast<const char*>(data), size}).sketch;
  } catch (const errand::Error&) {
    return 0;
  }
  if (!parse(to_text(sketch)).sketch.same_as(sketch)) std::abort();
  to_svg(sketch, std::vector<std::string>(sketch.size()), plan_route(sketch, 0, sketch.size() - 1));
  return 0;
}
