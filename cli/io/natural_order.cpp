#include "cli/io/natural_order.h"

#include <algorithm>

#include "cli/io/words.h"

namespace errand::cli {

std::string natural_key(const std::string& name) {
  constexpr std::string_view kDigits = "0123456789";
  constexpr size_t kLongestName = 255;
  std::string key;
  for (size_t at = 0; at < name.size();) {
    const size_t digits = std::min(name.find_first_not_of(kDigits, at), name.size()) - at;
    if (digits > 0) key.append(kLongestName - std::min(digits, kLongestName), '0');
    key.append(name, at, std::max<size_t>(digits, 1));
    at += std::max<size_t>(digits, 1);
  }
  return ascii_lower(key);
}

}  // namespace errand::cli
