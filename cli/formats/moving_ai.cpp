#include "cli/formats/moving_ai.h"

#include <fmt/format.h>

#include <algorithm>

#include "cli/io/file.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

constexpr std::string_view kPassableTerrain = ".GS";
constexpr std::string_view kBlockedTerrain = "@OTW";

struct FilledLines {
  std::string_view rest;
  size_t number = 0;

  // The next line that is not blank, trimmed. Empty at the end.
  std::string_view next() {
    std::string_view line;
    while (line.empty() && !rest.empty()) {
      const size_t end = std::min(rest.find('\n'), rest.size() - 1) + 1;
      line = trim(rest.substr(0, end));
      rest.remove_prefix(end);
      ++number;
    }
    return line;
  }
};

grid::Frame read_moving_ai_header(FilledLines& lines, const std::string& path) {
  grid::Frame frame;
  for (std::string_view line = lines.next(); !line.empty(); line = lines.next()) {
    const std::vector<std::string_view> words = split_words(line);
    const std::string keyword = ascii_lower(words.front());
    if (keyword == "map" && frame.size() > 0) return frame;
    if (keyword != "height" && keyword != "width") continue;
    const std::optional<int64_t> size = words.size() == 2 ? parse_integer(words[1]) : std::nullopt;
    if (!size || *size < 1 || *size > grid::kMaxSide) {
      throw file_error(path, lines.number, fmt::format("{} must be from 1 to {}", keyword, grid::kMaxSide));
    }
    (keyword == "height" ? frame.height : frame.width) = static_cast<int>(*size);
  }
  throw file_error(path, 0, "a MovingAI map starts with the lines type, height, width and map");
}

}  // namespace

bool is_moving_ai_map(std::string_view text) {
  FilledLines lines{text};
  for (int skipped = 0; skipped < 10; ++skipped) {
    const std::vector<std::string_view> words = split_words(lines.next());
    if (words.size() == 2 && ascii_lower(words[0]) == "type" && words[1] != ":") return true;
  }
  return false;
}

grid::OccupancyGrid parse_moving_ai_map(std::string_view text, const std::string& path) {
  FilledLines lines{text};
  const grid::Frame frame = read_moving_ai_header(lines, path);
  grid::check_frame(frame);
  // The cells grow with the rows, so that a header cannot claim memory that the file does not back.
  grid::OccupancyGrid map;
  map.frame = frame;
  for (int row = 0; row < frame.height; ++row) {
    const std::string_view line = lines.next();
    if (line.empty())
      throw file_error(path, 0, fmt::format("the map ends after {} of {} rows", row, frame.height));
    if (line.size() != static_cast<size_t>(frame.width)) {
      throw file_error(path, lines.number,
                       fmt::format("{} cells, but the width is {}", line.size(), frame.width));
    }
    for (size_t x = line.size(); x-- > 0;) {
      const bool passable = kPassableTerrain.find(line[x]) != std::string_view::npos;
      if (!passable && kBlockedTerrain.find(line[x]) == std::string_view::npos) {
        throw file_error(path, lines.number,
                         fmt::format("column {} is none of {}{}", x + 1, kPassableTerrain, kBlockedTerrain));
      }
      map.cells.push_back(passable ? grid::kFree : grid::kOccupied);
    }
  }
  if (!lines.next().empty()) {
    throw file_error(path, lines.number, fmt::format("more rows than the height of {}", frame.height));
  }
  std::ranges::reverse(map.cells);  // Each row went in backwards, so this only puts the bottom row first.
  return map;
}

}  // namespace errand::cli
