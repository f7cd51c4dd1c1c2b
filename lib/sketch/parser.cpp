#include "lib/sketch/parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <utility>

#include "lib/base/cancel.h"
#include "lib/sketch/drawing_reader.h"

namespace errand::sketch {
namespace {

constexpr size_t kMaxTitleLines = 3;
constexpr size_t kMaxHeadingBytes = 15;  // "north" in full-width letters

// Tried when a drawing does not line up as a terminal shows it.
constexpr std::array<Widths, 5> kOtherWidths{{{8, 2, 2}, {8, 1, 1}, {4, 2, 1}, {4, 2, 2}, {4, 1, 1}}};

struct Statement {
  Token from;
  Heading heading = kEast;
  Token to;
};

bool is_word(const Token& token) {
  return token.ink == Ink::letter;
}

// What a spreadsheet puts round and between cells.
bool is_cell_mark(const Token& token) {
  return token.text == "," || token.text == ";" || token.text == "\"";
}

bool has_vertical_stroke(std::span<const TokenLine> lines, size_t index) {
  return index < lines.size() && std::ranges::count(lines[index], Ink::down, &Token::ink) > 0;
}

// The three words of a line that has the form of a statement, whatever its middle word is.
std::optional<TokenLine> three_words(const TokenLine& line) {
  TokenLine words = line;
  std::erase_if(words, is_cell_mark);
  if (words.size() != 3 || !std::ranges::all_of(words, is_word)) return std::nullopt;
  return words;
}

std::optional<Statement> statement_at(std::span<const TokenLine> lines, size_t index) {
  const std::optional<TokenLine> words = three_words(lines[index]);
  if (!words || (*words)[1].text.size() > kMaxHeadingBytes) return std::nullopt;
  // In a drawing, "D   E   F" is three landmarks.
  if ((index > 0 && has_vertical_stroke(lines, index - 1)) || has_vertical_stroke(lines, index + 1)) {
    return std::nullopt;
  }
  const std::optional<Heading> heading = heading_named(landmark_key((*words)[1].text));
  if (!heading) return std::nullopt;
  return Statement{words->front(), *heading, words->back()};
}

// Whether the line has a word that touches no stroke but has other text right beside it.
bool reads_as_prose(const TokenLine& line) {
  const auto is_stroke = [&](size_t i) { return i < line.size() && line[i].ink == Ink::across; };
  const auto is_near_previous = [&](size_t i) {
    return i > 0 && i < line.size() && line[i].is_near_previous();
  };
  bool loose_word = false;
  for (size_t i = 0; i < line.size(); ++i) {
    if (line[i].ink == Ink::down || (is_stroke(i) && line[i].characters > 1)) return false;
    const bool touches_stroke = is_stroke(i + 1) || (i > 0 && is_stroke(i - 1));
    loose_word |= is_word(line[i]) && !touches_stroke && (is_near_previous(i) || is_near_previous(i + 1));
  }
  return loose_word;
}

bool is_mentioned(const Token& word, std::span<const TokenLine> lines) {
  return std::ranges::any_of(
      lines, [&](const TokenLine& line) { return std::ranges::count(line, word.text, &Token::text) > 0; });
}

bool starts_with_title(std::span<const TokenLine> lines) {
  if (lines.size() < 2 || has_vertical_stroke(lines, 1)) return false;
  const TokenLine& line = lines.front();
  // "7 eest 9" and "7 east" are slips to report, not titles to skip.
  TokenLine words = line;
  std::erase_if(words, std::not_fn(is_word));
  if (!words.empty() && words.size() <= 3 && is_mentioned(words.front(), lines.subspan(1))) return false;
  if (words.size() == 3 && is_mentioned(words.back(), lines.subspan(1))) return false;
  return reads_as_prose(line) && !statement_at(lines, 0);
}

ParsedSketch parse_with(std::string_view text, const Widths& widths) {
  std::vector<TokenLine> all_lines = tokenize(text, widths);
  std::erase_if(all_lines, [](const TokenLine& line) { return std::ranges::all_of(line, is_cell_mark); });
  if (all_lines.empty()) throw error_at({1, 1}, "the sketch has no landmarks");

  std::span<const TokenLine> lines = all_lines;
  std::vector<std::string> notes;
  while (notes.size() < kMaxTitleLines && starts_with_title(lines)) {
    notes.push_back(fmt::format("line {} was skipped as a title", lines.front().front().spot.line));
    lines = lines.subspan(1);
  }

  std::vector<TokenLine> drawing;
  std::vector<Statement> statements;
  for (size_t index = 0; index < lines.size(); ++index) {
    poll_cancel();
    if (const std::optional<Statement> statement = statement_at(lines, index)) {
      statements.push_back(*statement);
    } else {
      drawing.push_back(lines[index]);
    }
  }

  SketchBuilder builder;
  read_drawing(drawing, builder);
  for (const Statement& statement : statements) {
    builder.join({builder.mention(statement.from), statement.heading, builder.mention(statement.to)},
                 statement.from.spot);
  }
  return {std::move(builder).finish(), notes};
}

std::optional<ParsedSketch> try_parse_with(std::string_view text, const Widths& widths) {
  try {
    return parse_with(text, widths);
  } catch (const Error&) {
    return std::nullopt;
  }
}

// The one reading that other editors' widths give, if they give exactly one.
std::optional<ParsedSketch> parse_with_other_widths(std::string_view text) {
  std::optional<ParsedSketch> found;
  for (const Widths& widths : kOtherWidths) {
    std::optional<ParsedSketch> reading = try_parse_with(text, widths);
    if (!reading) continue;
    if (found && !found->sketch.same_as(reading->sketch)) return std::nullopt;
    found = std::move(reading);
  }
  return found;
}

void note_ambiguous_tabs(std::string_view text, ParsedSketch& parsed) {
  if (text.find('\t') == std::string_view::npos) return;
  const std::optional<ParsedSketch> other = try_parse_with(text, {.tab_stop = 4});
  if (other && !other->sketch.same_as(parsed.sketch)) {
    parsed.notes.emplace_back(
        "tabs were read as 8 columns wide; at 4 the passages differ, so use spaces if you meant 4");
  }
}

}  // namespace

ParsedSketch parse(std::string_view text) {
  if (text.size() > kMaxSketchBytes) {
    throw Error(Fault::over_limit, fmt::format("a sketch may have at most {} bytes", kMaxSketchBytes));
  }
  try {
    ParsedSketch parsed = parse_with(text, {});
    note_ambiguous_tabs(text, parsed);
    return parsed;
  } catch (const Error& error) {
    const bool widths_matter =
        std::ranges::any_of(text, [](unsigned char c) { return c == '\t' || c >= 0x80; });
    if (!widths_matter || error.fault() != Fault::bad_argument) throw;
    std::optional<ParsedSketch> reading = parse_with_other_widths(text);
    if (!reading) throw;
    return std::move(*reading);
  }
}

}  // namespace errand::sketch
