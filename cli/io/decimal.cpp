#include "cli/io/decimal.h"

#include <algorithm>
#include <string>

#include "cli/io/words.h"

namespace errand::cli {
namespace {

constexpr std::string_view kDigits = "0123456789";

// Whether `whole` is digits in groups of three, as in 12,345,678.
bool is_grouped(std::string_view whole, char group_mark) {
  whole.remove_prefix(std::min(whole.find_first_of(kDigits), whole.size()));
  if (whole.starts_with('0') || whole.size() % 4 == 0) return false;
  for (size_t from_end = 1; from_end <= whole.size(); ++from_end) {
    const char c = whole[whole.size() - from_end];
    if (from_end % 4 == 0 ? c != group_mark : kDigits.find(c) == std::string_view::npos) return false;
  }
  return true;
}

std::optional<double> read_with_marks(std::string_view text, char decimal_mark, char group_mark) {
  const std::string_view whole = text.substr(0, text.find(decimal_mark));
  const size_t last_group = text.rfind(group_mark);
  if (last_group != std::string_view::npos) {
    const bool leads = text.find(group_mark) < text.find_first_of(kDigits);
    if (leads || last_group >= whole.size() || !is_grouped(whole, group_mark)) return std::nullopt;
  }
  std::string plain(text);
  std::erase(plain, group_mark);
  std::ranges::replace(plain, decimal_mark, '.');
  return parse_number(plain);
}

}  // namespace

DecimalReadings read_decimal(std::string_view text) {
  return {read_with_marks(text, '.', ','), read_with_marks(text, ',', '.')};
}

}  // namespace errand::cli
