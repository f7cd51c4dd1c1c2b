// A sketch's text cut into words and strokes.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/base/error.h"
#include "lib/sketch/glyphs.h"
#include "lib/sketch/sketch.h"

namespace errand::sketch {

// A word (Ink::letter, with any brackets round it), a run of horizontal strokes, or one other character.
struct Token {
  Ink ink = Ink::other;
  std::string_view text;
  Spot spot;  // the column counts characters, as an editor's cursor does
  int left = 0;
  int right = 0;
  int characters = 1;
  int blanks_before = 0;

  // One blank parts nothing, as in "7 --- 9".
  bool is_near_previous() const { return blanks_before <= 1; }
};

using TokenLine = std::vector<Token>;

// The lines that hold more than blanks and comments. The tokens point into `text`.
std::vector<TokenLine> tokenize(std::string_view text, const Widths& widths);

Error error_at(Spot spot, const std::string& message, std::string hint = {},
               Fault fault = Fault::bad_argument);

}  // namespace errand::sketch
