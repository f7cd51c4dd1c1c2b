#include "cli/io/title_line.h"

#include <fmt/format.h>

#include <cctype>

#include "cli/io/console.h"
#include "cli/io/words.h"

namespace errand::cli {

void blank_title_line(std::string& text, std::string_view syntax, std::string_view path) {
  const std::string_view filled = trim(text);
  const std::string_view line = filled.substr(0, filled.find('\n'));
  if (line.size() == filled.size() || line.find_first_of(syntax) != std::string_view::npos) return;
  if (std::ispunct(static_cast<unsigned char>(line.front())) != 0) return;
  note(fmt::format("{}: skipped the title {}", path, excerpt(line)));
  text.erase(static_cast<size_t>(line.data() - text.data()), line.size());
}

}  // namespace errand::cli
