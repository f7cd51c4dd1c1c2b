#include "cli/formats/mask.h"

#include <tuple>

namespace errand::cli {

std::map<uint8_t, std::vector<int32_t>> boxes_by_value(const grid::OccupancyGrid& mask) {
  using Run = std::tuple<int, int, uint8_t>;
  std::map<uint8_t, std::vector<int32_t>> boxes;
  // A run that repeats one of the row below extends that box. These hold where its top is stored.
  std::map<Run, size_t> below;
  for (int y = 0; y < mask.frame.height; ++y) {
    std::map<Run, size_t> here;
    for (int start = 0, end = 0; start < mask.frame.width; start = end) {
      const uint8_t value = mask.at({start, y});
      while (end < mask.frame.width && mask.at({end, y}) == value) ++end;
      if (value == grid::kFree || value == grid::kUnknown) continue;
      const Run run{start, end, value};
      std::vector<int32_t>& corners = boxes[value];
      if (!below.contains(run)) corners.insert(corners.end(), {start, y, end, y});
      const size_t top = below.contains(run) ? below[run] : corners.size() - 1;
      ++corners[top];
      here[run] = top;
    }
    below = std::move(here);
  }
  return boxes;
}

}  // namespace errand::cli
