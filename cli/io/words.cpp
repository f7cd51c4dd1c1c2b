#include "cli/io/words.h"

#include <fmt/format.h>
#include <unicode/normalizer2.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace errand::cli {
namespace {

constexpr std::string_view kBlanks[] = {" ",      "\t",     "\n",     "\r",    "\u00A0",
                                        "\u200B", "\u202F", "\u3000", "\uFEFF"};
constexpr std::string_view kTypesetMinus = "\u2212";

bool remove_outer_blank(std::string_view& text) {
  for (const std::string_view blank : kBlanks) {
    if (text.starts_with(blank)) {
      text.remove_prefix(blank.size());
      return true;
    }
    if (text.ends_with(blank)) {
      text.remove_suffix(blank.size());
      return true;
    }
  }
  return false;
}

// Japanese keyboards type digits and signs at full width, from U+FF01 on in the order of ASCII.
std::string with_ascii_digits(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const bool wide = text.size() >= 3 && text.starts_with("\xEF\xBC");
    plain += wide ? static_cast<char>((text[2] & 0x3F) + ' ') : text[0];
    text.remove_prefix(wide ? 3 : 1);
  }
  return plain;
}

template <typename Number>
std::optional<Number> parse_exactly(std::string_view text) {
  Number value{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  return error == std::errc() && stop == end ? std::optional(value) : std::nullopt;
}

template <typename Number>
std::optional<Number> parse_as_typed(std::string_view text) {
  if (const auto plain = parse_exactly<Number>(text)) return plain;
  std::string plain = with_ascii_digits(trim(text));
  if (plain.starts_with(kTypesetMinus)) plain.replace(0, kTypesetMinus.size(), "-");
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  return parse_exactly<Number>(plain);
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (remove_outer_blank(text)) {
  }
  return text;
}

std::string composed(std::string_view text) {
  if (std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) return std::string(text);
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* nfc = icu::Normalizer2::getNFCInstance(status);
  const icu::UnicodeString given = icu::UnicodeString::fromUTF8(text);
  // "Maybe" means combining marks. "No" means a sign that NFC would swap for another, such as a name's kanji.
  if (nfc == nullptr || nfc->quickCheck(given, status) != UNORM_MAYBE) return std::string(text);
  std::string joined;
  return nfc->normalize(given, status).toUTF8String(joined);
}

std::string ascii_lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::vector<std::string_view> split_words(std::string_view line) {
  std::vector<std::string_view> words;
  size_t start = 0;
  for (size_t at = 0; at <= line.size(); ++at) {
    if (at < line.size() && line[at] != ' ' && line[at] != '\t') continue;
    if (at > start) words.push_back(line.substr(start, at - start));
    start = at + 1;
  }
  return words;
}

size_t count_characters(std::string_view utf8) {
  return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xC0) != 0x80; });
}

std::string excerpt(std::string_view text) {
  size_t length = 60;
  if (text.size() <= length) return fmt::format("\"{}\"", text);
  while (length > 0 && (text[length] & 0xC0) == 0x80) --length;  // Do not cut a character in two.
  return fmt::format("\"{}...\"", text.substr(0, length));
}

std::optional<double> parse_number(std::string_view text) {
  const std::optional<double> value = parse_as_typed<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<int64_t> parse_integer(std::string_view text) {
  return parse_as_typed<int64_t>(text);
}

}  // namespace errand::cli
