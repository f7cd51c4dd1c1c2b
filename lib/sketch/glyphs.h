// What each character of a sketch means and how wide it shows. The only user of ICU.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace errand::sketch {

enum class Ink : uint8_t {
  blank,
  letter,
  across,
  down,
  corner,
  opening_bracket,
  closing_bracket,
  comment,
  other
};

// Editors disagree on these, and a drawing lines up only as its author's editor showed it.
struct Widths {
  int tab_stop = 8;
  int wide = 2;       // full-width and ideographic characters
  int ambiguous = 1;  // box drawing, Greek and Cyrillic, which East Asian fonts show wide
};

struct Glyph {
  std::string_view text;
  Ink ink = Ink::other;
  int left = 0;  // the display columns [left, right), counted from 0
  int right = 0;
};

// One glyph for each character. Bytes that are not UTF-8 are Ink::other.
std::vector<Glyph> glyphs_of(std::string_view line, const Widths& widths);

int display_width(std::string_view text);

// The form in which ids are compared: case, character width and composition make no difference.
std::string landmark_key(std::string_view id);

}  // namespace errand::sketch
