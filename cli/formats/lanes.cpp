#include "cli/formats/lanes.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "cli/io/console.h"
#include "cli/io/words.h"

namespace errand::cli {

std::optional<double> read_speed_limit(const Node* speed) {
  constexpr double kFastest = 1e3;  // The limit of errand.link.
  if (speed == nullptr || speed->text().empty() || speed->number() <= 0) return std::nullopt;
  if (speed->number() > kFastest)
    throw speed->error(fmt::format("a speed limit is at most {} m/s", kFastest));
  return speed->number();
}

void make_names_unique(const std::vector<std::string*>& names, const std::string& what) {
  std::set<std::string> taken;
  for (const std::string* name : names) taken.insert(*name);
  std::map<std::string, size_t> uses;
  for (std::string* name : names) {
    size_t& use = uses[*name];
    if (++use == 1) continue;
    while (!taken.insert(fmt::format("{} {}", *name, use)).second) ++use;
    const std::string renamed = fmt::format("{} {}", *name, use);
    warn(fmt::format("the {} name {} is used again; that one is now {}", what, excerpt(*name),
                     excerpt(renamed)));
    *name = renamed;
  }
}

}  // namespace errand::cli
