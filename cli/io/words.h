#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace errand::cli {

// Without blanks at either end, counting no-break, zero-width and ideographic spaces.
std::string_view trim(std::string_view text);
// Joins letters and the accents that macOS stores apart from them, so that a name equals the one typed.
std::string composed(std::string_view text);
std::string ascii_lower(std::string_view text);
// Keeps empty parts, so split(text, '\n')[n] is line n + 1.
std::vector<std::string_view> split(std::string_view text, char separator);
// The parts between runs of spaces and tabs.
std::vector<std::string_view> split_words(std::string_view line);
size_t count_characters(std::string_view utf8);
// In quotes and cut short, for a message.
std::string excerpt(std::string_view text);

// A finite number with a decimal point, whatever the locale. The whole text must be the number.
std::optional<double> parse_number(std::string_view text);
std::optional<int64_t> parse_integer(std::string_view text);

}  // namespace errand::cli
