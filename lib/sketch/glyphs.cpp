#include "lib/sketch/glyphs.h"

#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/uscript.h>
#include <unicode/utf8.h>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::sketch {
namespace {

constexpr size_t kMaxKeyBytes = 4096;
constexpr UChar32 kLongVowelMark = U'ー';

bool is_among(UChar32 character, std::u32string_view set) {
  return set.find(static_cast<char32_t>(character)) != std::u32string_view::npos;
}

bool in_category(UChar32 character, uint32_t mask) {
  return (U_GET_GC_MASK(character) & mask) != 0;
}

bool is_kana(UChar32 character) {
  UErrorCode status = U_ZERO_ERROR;
  const UScriptCode script = uscript_getScript(character, &status);
  return script == USCRIPT_KATAKANA || script == USCRIPT_HIRAGANA || in_category(character, U_GC_MN_MASK);
}

Ink ink_of(UChar32 character, UChar32 previous) {
  if (character < 0) return Ink::other;
  if (u_isUWhiteSpace(character) != 0 || is_among(character, U"\u200B\uFEFF")) return Ink::blank;
  // A Japanese keyboard gives this mark for the minus key, but after kana it is part of the word.
  if (character == kLongVowelMark) return is_kana(previous) ? Ink::letter : Ink::across;
  if (in_category(character, U_GC_L_MASK | U_GC_N_MASK | U_GC_M_MASK | U_GC_PC_MASK)) return Ink::letter;
  if (is_among(character, U"\u200C\u200D")) return Ink::letter;  // joiners, within Persian and Indic words
  if (in_category(character, U_GC_PD_MASK) || is_among(character, U"=＝−─━═┄┅┈┉╌╍")) return Ink::across;
  if (is_among(character, U"|｜¦￨│┃║┆┇┊┋╎╏")) return Ink::down;
  if (is_among(character, U"+＋") || ublock_getCode(character) == UBLOCK_BOX_DRAWING) return Ink::corner;
  if (in_category(character, U_GC_PS_MASK)) return Ink::opening_bracket;
  if (in_category(character, U_GC_PE_MASK)) return Ink::closing_bracket;
  return is_among(character, U"#＃") ? Ink::comment : Ink::other;
}

int width_of(UChar32 character, int column, const Widths& widths) {
  if (character == '\t') return widths.tab_stop - column % widths.tab_stop;
  if (character < 0x80) return 1;
  if (in_category(character, U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK)) return 0;
  switch (u_getIntPropertyValue(character, UCHAR_EAST_ASIAN_WIDTH)) {
    case U_EA_WIDE:
    case U_EA_FULLWIDTH:
      return widths.wide;
    case U_EA_AMBIGUOUS:
      return widths.ambiguous;
    default:
      return 1;
  }
}

}  // namespace

std::vector<Glyph> glyphs_of(std::string_view line, const Widths& widths) {
  std::vector<Glyph> glyphs;
  const auto* bytes = reinterpret_cast<const uint8_t*>(line.data());
  UChar32 previous = ' ';
  int column = 0;
  for (size_t end = 0; end < line.size();) {
    poll_cancel();
    const size_t begin = end;
    UChar32 character = 0;
    U8_NEXT(bytes, end, line.size(), character);
    const int width = width_of(character, column, widths);
    glyphs.push_back({line.substr(begin, end - begin), ink_of(character, previous), column, column + width});
    column += width;
    previous = character;
  }
  return glyphs;
}

int display_width(std::string_view text) {
  return text.empty() ? 0 : glyphs_of(text, {}).back().right;
}

std::string landmark_key(std::string_view id) {
  // Normalizing a long run of combining marks takes quadratic time and cannot be cancelled.
  if (id.size() > kMaxKeyBytes) throw Error(Fault::over_limit, "the landmark id is too long");
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* folder = icu::Normalizer2::getNFKCCasefoldInstance(status);
  std::string key;
  icu::StringByteSink<std::string> sink(&key);
  if (folder != nullptr) folder->normalizeUTF8(0, id, sink, nullptr, status);
  if (U_FAILURE(status) != 0)
    throw Error(Fault::wrong_state, std::string("ICU failed: ") + u_errorName(status));
  return key;
}

}  // namespace errand::sketch
