#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace errand {

// A hint that offers the candidates closest in spelling to `wanted`; empty if there are none.
std::string suggest_names(std::string_view wanted, std::vector<std::string> candidates);

// "a", "b" and 3 more
std::string quoted_list(const std::vector<std::string>& names, size_t most);

}  // namespace errand
