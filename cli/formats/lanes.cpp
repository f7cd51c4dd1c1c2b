#include "cli/formats/lanes.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "cli/io/console.h"
#include "cli/io/words.h"

namespace errand::cli {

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
