#pragma once

#include <string_view>

// Nothing in a file says which code page it is in, and many bytes are valid in several. These judge whether
// a reading looks like something that a person wrote.
namespace errand::cli {

// As Windows-1252: accented letters and signs, one or two at a time among ASCII.
bool reads_as_western(std::string_view bytes);
// As Shift-JIS: kana and kanji in runs, or common ones alone, but not inside Latin words.
bool reads_as_japanese(std::string_view bytes);
// Whether some line is too well-formed as UTF-8 to be so by chance, which betrays a file of mixed encodings.
bool is_partly_utf8(std::string_view bytes);

}  // namespace errand::cli
