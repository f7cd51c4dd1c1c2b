// Any bytes are either refused with an Error or read as text, a table, points and a MovingAI map.
// clang-format off
// sources: cli/io/code_page.cpp cli/io/console.cpp cli/io/csv*.cpp cli/io/decimal.cpp cli/io/encoding.cpp
// sources: cli/io/file.cpp cli/io/words.cpp cli/formats/points.cpp cli/formats/moving_ai.cpp
// sources: lib/grid/occupancy_grid.cpp
// libraries: fmt icu-uc zlib
// clang-format on
#include <cstdint>

#include "cli/formats/moving_ai.h"
#include "cli/formats/points.h"
#include "cli/io/csv.h"
#include "cli/io/encoding.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace errand::cli;
  try {
    const std::string text = decode_text({data, data + size}, "", "fuzz");
    if (is_moving_ai_map(text)) {
      parse_moving_ai_map(text, "fuzz");
    } else if (size % 2 == 0) {
      parse_points(text, "fuzz");
    } else {
      const CsvTable table(text, "fuzz", {{{"name"}}, {{"x"}, CsvColumn::Type::number, false}});
      for (size_t row = 0; row < table.size(); ++row) table.number(row, "x");
    }
  } catch (const errand::Error&) {
    return 0;
  }
  return 0;
}
