#include "lib/sketch/printer.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "lib/base/cancel.h"
#include "lib/sketch/glyphs.h"
#include "lib/sketch/layout.h"

namespace errand::sketch {
namespace {

constexpr int kShortestStroke = 3;
constexpr int kMaxDrawingSide = 500;  // characters; nobody reads a larger drawing

std::string as_statements(const Sketch& sketch) {
  std::string text;
  for (const auto& [from, heading, to] : sketch.passages()) {
    text += fmt::format("{} {} {}\n", sketch[from].id, name_of(heading), sketch[to].id);
  }
  return text;
}

// Where each column starts, and where the last one ends.
std::vector<int> column_starts(const Sketch& sketch, const Layout& layout) {
  std::vector<int> starts(layout.columns + 1, 0);
  for (int index = 0; index < sketch.size(); ++index) {
    int& width = starts[layout.slots[index].column + 1];
    width = std::max(width, display_width(sketch[index].id) + kShortestStroke);
  }
  for (int column = 1; column <= layout.columns; ++column) starts[column] += starts[column - 1];
  return starts;
}

std::string as_drawing(const Sketch& sketch, const Layout& layout, const std::vector<int>& starts) {
  std::vector<std::map<int, std::string>> lines(2 * layout.rows - 1);  // pieces of text by their column
  for (int index = 0; index < sketch.size(); ++index) {
    const Landmark& landmark = sketch[index];
    const auto [column, row] = layout.slots[index];
    const int line = 2 * row;
    std::string& piece = lines[line][starts[column]] = landmark.id;
    if (const int east = landmark.neighbours[kEast]; east != kNoLandmark) {
      piece.append(starts[layout.slots[east].column] - starts[column] - display_width(landmark.id), '-');
    }
    if (const int south = landmark.neighbours[kSouth]; south != kNoLandmark) {
      for (int below = line + 1; below < 2 * layout.slots[south].row; ++below)
        lines[below][starts[column]] += '|';
    }
  }
  std::string text;
  for (const auto& pieces : lines) {
    poll_cancel();
    int width = 0;
    for (const auto& [start, piece] : pieces) {
      text.append(start - width, ' ').append(piece);
      width = start + display_width(piece);
    }
    text += '\n';
  }
  return text;
}

std::string passages_as_text(const Sketch& sketch) {
  const std::optional<Layout> layout = lay_out(sketch);
  if (sketch.size() == 0 || !layout || layout->tangled) return as_statements(sketch);
  const std::vector<int> starts = column_starts(sketch, *layout);
  if (std::max(starts.back(), 2 * layout->rows) > kMaxDrawingSide) return as_statements(sketch);
  return as_drawing(sketch, *layout, starts);
}

}  // namespace

std::string to_text(const Sketch& sketch) {
  // Unjoined landmarks get a line each: side by side they could be read back as a title.
  std::string unjoined;
  Sketch joined;
  std::vector<int> joined_index;
  for (const Landmark& landmark : sketch.landmarks()) {
    if (!landmark.is_joined()) unjoined += landmark.id + "\n";
    joined_index.push_back(landmark.is_joined() ? joined.add(landmark.id, landmark.key, landmark.drawn_at)
                                                : kNoLandmark);
  }
  for (const auto& [from, heading, to] : sketch.passages())
    joined.join({joined_index[from], heading, joined_index[to]});
  return passages_as_text(joined) + unjoined;
}

}  // namespace errand::sketch
