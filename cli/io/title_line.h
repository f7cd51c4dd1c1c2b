#pragma once

#include <string>
#include <string_view>

namespace errand::cli {

// Empties the first line that is not blank, and says so, if it is a title: it starts with a letter or a
// digit, holds none of the format's `syntax` characters, and has more text below it. Line numbers stay.
void blank_title_line(std::string& text, std::string_view syntax, std::string_view path);

}  // namespace errand::cli
