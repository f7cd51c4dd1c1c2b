#include "cli/io/code_page.h"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace errand::cli {
namespace {

// Windows-1252 signs that names and notes hardly ever hold. Shift-JIS kana and common kanji start with them.
constexpr std::string_view kRareWesternSigns =
    "\x82\x83\x86\x87\x88\x89\x8B\x98\x9B\xA4\xA6\xA8\xAC\xAF\xB8\xF7";
// ASCII that seldom follows an accented letter, but often ends a two-byte character.
constexpr std::string_view kRareFollowers = "@[\\^`{}~";

uint8_t byte_at(std::string_view bytes, size_t at) {
  return at < bytes.size() ? static_cast<uint8_t>(bytes[at]) : uint8_t{'\n'};
}

bool is_latin_letter(uint8_t c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

bool is_one_of(std::string_view set, uint8_t c) {
  return set.find(static_cast<char>(c)) != std::string_view::npos;
}

// Counts the runs of non-ASCII characters, and those among them that look wrong.
struct RunTally {
  size_t runs = 0;
  size_t odd = 0;

  void add(bool looks_odd) {
    ++runs;
    odd += looks_odd ? 1 : 0;
  }
  bool plausible() const { return odd * 4 <= runs; }
};

bool is_odd_western_run(std::string_view run, uint8_t follower) {
  const auto is_letter = [](uint8_t c) { return c >= 0xC0; };
  // Curly quotes and dashes open a word, but one that runs straight into a sign is the first half of a kanji.
  const bool mark_then_sign =
      run.size() >= 2 && byte_at(run, 0) < 0xA0 && byte_at(run, 1) > 0xA0 && !is_letter(byte_at(run, 1));
  return run.size() > 3 || (run.size() == 3 && std::ranges::all_of(run, is_letter)) || mark_then_sign ||
         run.find_first_of(kRareWesternSigns) != std::string_view::npos ||
         is_one_of(kRareFollowers, follower);
}

bool is_half_width_kana(uint8_t c) {
  return c >= 0xA1 && c <= 0xDF;
}

// Signs, kana and the first level of JIS kanji, which covers everyday writing.
bool starts_common_japanese(uint8_t lead) {
  return lead >= 0x81 && lead <= 0x98;
}

// The length of the UTF-8 character at the start of `bytes`, or 0 if it is malformed.
size_t utf8_length(std::string_view bytes) {
  const auto length = static_cast<size_t>(std::countl_one(byte_at(bytes, 0)));
  if (length == 0) return 1;
  if (length == 1 || length > 4) return 0;
  for (size_t at = 1; at < length; ++at) {
    if (std::countl_one(byte_at(bytes, at)) != 1) return 0;
  }
  return length;
}

struct Utf8Evidence {
  size_t telling = 0;  // Characters that are seldom well-formed by chance.
  size_t malformed = 0;
};

Utf8Evidence weigh_utf8(std::string_view bytes) {
  Utf8Evidence evidence;
  for (size_t length = 0; !bytes.empty(); bytes.remove_prefix(std::max(length, size_t{1}))) {
    length = utf8_length(bytes);
    evidence.malformed += length == 0 ? 1 : 0;
    // Other pairs also occur as half-width kana. C3 starts the accented Latin letters.
    evidence.telling += length > 2 || (length == 2 && byte_at(bytes, 0) == 0xC3) ? 1 : 0;
  }
  return evidence;
}

}  // namespace

bool reads_as_western(std::string_view bytes) {
  RunTally tally;
  for (size_t at = 0; at < bytes.size(); ++at) {
    const size_t start = at;
    while (byte_at(bytes, at) >= 0x80) ++at;
    if (at > start) tally.add(is_odd_western_run(bytes.substr(start, at - start), byte_at(bytes, at)));
  }
  return tally.plausible();
}

bool reads_as_japanese(std::string_view bytes) {
  RunTally tally;
  bool has_common = false;
  for (size_t at = 0; at < bytes.size(); ++at) {
    const size_t start = at;
    size_t characters = 0;
    size_t common = 0;
    size_t half_width = 0;
    for (uint8_t lead = 0; (lead = byte_at(bytes, at)) >= 0x80; at += is_half_width_kana(lead) ? 1 : 2) {
      ++characters;
      common += starts_common_japanese(lead) ? 1 : 0;
      half_width += is_half_width_kana(lead) ? 1 : 0;
    }
    if (characters == 0) continue;
    // "Tom’s" in Windows-1252 is "Tom" and a kanji whose second byte is the "s".
    const bool inside_word = characters == 1 && start > 0 && is_latin_letter(byte_at(bytes, start - 1)) &&
                             is_latin_letter(byte_at(bytes, start + 1)) && byte_at(bytes, start) >= 0x91;
    const bool kana_word = half_width == characters && characters > 1;
    tally.add(inside_word || (common == 0 && !kana_word));
    has_common = has_common || common > 0;
  }
  // Half-width kana alone prove nothing: Chinese and Korean code pages read as just that.
  return has_common && tally.plausible();
}

bool is_partly_utf8(std::string_view bytes) {
  for (size_t start = 0; start < bytes.size();) {
    const size_t end = std::min(bytes.find('\n', start), bytes.size());
    const Utf8Evidence line = weigh_utf8(bytes.substr(start, end - start));
    if (line.telling > line.malformed) return true;
    start = end + 1;
  }
  return false;
}

}  // namespace errand::cli
