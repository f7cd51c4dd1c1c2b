#include "lib/base/similar_names.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "lib/base/cancel.h"

namespace errand {
namespace {

constexpr size_t kSuggestions = 3;
constexpr size_t kComparedBytes = 64;

char fold_case(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replace = diagonal + (fold_case(letter) == fold_case(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replace, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string suggest_names(std::string_view wanted, std::vector<std::string> candidates) {
  std::vector<std::pair<size_t, std::string>> ranked;
  for (std::string& name : candidates) {
    poll_cancel();
    const size_t edits =
        edit_distance(wanted.substr(0, kComparedBytes), std::string_view(name).substr(0, kComparedBytes));
    ranked.emplace_back(edits, std::move(name));
  }
  std::sort(ranked.begin(), ranked.end());
  ranked.erase(std::unique(ranked.begin(), ranked.end()), ranked.end());
  std::vector<std::string> best;
  for (size_t i = 0; i < std::min(kSuggestions, ranked.size()); ++i) best.push_back(ranked[i].second);
  return best.empty() ? "" : fmt::format("The nearest names are {}.", quoted_list(best, kSuggestions));
}

std::string quoted_list(const std::vector<std::string>& names, size_t most) {
  std::string list;
  for (size_t i = 0; i < std::min(most, names.size()); ++i) {
    list += fmt::format("{}\"{}\"", i == 0 ? "" : ", ", names[i]);
  }
  return names.size() > most ? fmt::format("{} and {} more", list, names.size() - most) : list;
}

}  // namespace errand
