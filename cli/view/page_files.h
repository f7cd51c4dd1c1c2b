#pragma once

#include <optional>
#include <string_view>

namespace errand::cli {

// A file of cli/view/page, or of Leaflet, by a path such as "/main.js".
std::optional<std::string_view> page_file(std::string_view path);

}  // namespace errand::cli
