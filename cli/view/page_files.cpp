#include "cli/view/page_files.h"

#include <utility>

namespace errand::cli {

std::optional<std::string_view> page_file(std::string_view path) {
  using std::literals::operator""sv;
  static constexpr std::pair<std::string_view, std::string_view> kFiles[] = {
#include "view_page.inc"
  };
  for (const auto& [name, content] : kFiles) {
    if (name == path) return content;
  }
  return std::nullopt;
}

}  // namespace errand::cli
