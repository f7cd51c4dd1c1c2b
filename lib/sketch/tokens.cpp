#include "lib/sketch/tokens.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "lib/base/cancel.h"

namespace errand::sketch {
namespace {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr size_t kMaxLineBytes = 65'536;

// Turns a trailing "[", word, "]" into the word, as wide as all three.
void absorb_brackets(TokenLine& tokens) {
  if (tokens.size() < 3) return;
  const auto opening = tokens.end() - 3;
  Token word = opening[1];
  if (opening->ink != Ink::opening_bracket || word.ink != Ink::letter) return;
  word.left = opening->left;
  word.right = tokens.back().right;
  word.blanks_before = opening->blanks_before;
  tokens.erase(opening, tokens.end());
  tokens.push_back(word);
}

// The fence round a sketch that was pasted from a chat, or the first line of some spreadsheet exports.
bool is_wrapping(std::string_view line, int number) {
  return line.starts_with("```") || (number == 1 && (line == "sep=," || line == "sep=;" || line == "sep=\t"));
}

TokenLine tokenize_line(std::string_view line, int number, const Widths& widths) {
  if (line.size() > kMaxLineBytes) {
    throw error_at({number, 1}, fmt::format("a line may have at most {} bytes", kMaxLineBytes), {},
                   Fault::over_limit);
  }
  if (is_wrapping(line, number)) return {};
  TokenLine tokens;
  Ink previous = Ink::blank;
  int column = 0;
  int blanks = 0;
  for (const Glyph& glyph : glyphs_of(line, widths)) {
    ++column;
    if (glyph.ink == Ink::comment) break;
    if (glyph.ink == Ink::blank) {
      ++blanks;
    } else if (glyph.ink == previous && (previous == Ink::letter || previous == Ink::across)) {
      Token& run = tokens.back();
      run.text = {run.text.data(), run.text.size() + glyph.text.size()};
      run.right = glyph.right;
      ++run.characters;
    } else {
      tokens.push_back(
          {glyph.ink, glyph.text, {number, column}, glyph.left, glyph.right, 1, std::exchange(blanks, 0)});
      if (glyph.ink == Ink::closing_bracket) absorb_brackets(tokens);
    }
    previous = glyph.ink;
  }
  return tokens;
}

}  // namespace

std::vector<TokenLine> tokenize(std::string_view text, const Widths& widths) {
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  std::vector<TokenLine> lines;
  for (int number = 1; !text.empty(); ++number) {
    poll_cancel();
    const size_t end = std::min(text.find_first_of("\r\n"), text.size());
    TokenLine tokens = tokenize_line(text.substr(0, end), number, widths);
    if (!tokens.empty()) lines.push_back(std::move(tokens));
    text.remove_prefix(end);
    if (text.starts_with('\r')) text.remove_prefix(1);
    if (text.starts_with('\n')) text.remove_prefix(1);
  }
  return lines;
}

Error error_at(Spot spot, const std::string& message, std::string hint, Fault fault) {
  return {fault, fmt::format("line {}, column {}: {}", spot.line, spot.column, message), std::move(hint)};
}

}  // namespace errand::sketch
