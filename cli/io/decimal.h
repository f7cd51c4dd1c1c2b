#pragma once

#include <optional>
#include <string_view>

namespace errand::cli {

// What a number means under each of the two conventions. "1,5" has only the second reading and "1,500" has
// both: 1500 and 1.5.
struct DecimalReadings {
  std::optional<double> with_point;
  std::optional<double> with_comma;
};

DecimalReadings read_decimal(std::string_view text);

}  // namespace errand::cli
