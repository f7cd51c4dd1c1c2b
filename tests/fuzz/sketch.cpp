// Any text is either refused with an Error or read as a sketch that prints, reads back and draws.
// clang-format off
// sources: lib/sketch/sketch*.cpp lib/sketch/glyphs.cpp lib/sketch/tokens.cpp
// sources: lib/sketch/parser.cpp lib/sketch/drawing_reader.cpp lib/sketch/layout.cpp
// sources: lib/sketch/printer.cpp lib/sketch/picture.cpp lib/sketch/route.cpp
// libraries: fmt icu-uc
// clang-format on
#include <cstdint>
#include <cstdlib>

#include "lib/base/error.h"
#include "lib/sketch/parser.h"
#include "lib/sketch/picture.h"
#include "lib/sketch/printer.h"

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
