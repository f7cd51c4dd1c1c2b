#include "core/world/place.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/base/error.h"

namespace errand::world {
namespace {

constexpr std::array kKindNames{"site",     "building", "floor",    "room",
                                "corridor", "lift",     "waypoint", "furniture"};

}  // namespace

Kind kind_from_name(std::string_view name) {
  const auto* found = std::find(kKindNames.begin(), kKindNames.end(), name);
  if (found == kKindNames.end())
    throw Error(Fault::bad_argument, fmt::format("\"{}\" is not a kind of place", name));
  return static_cast<Kind>(found - kKindNames.begin());
}

const char* name_of(Kind kind) {
  return kKindNames[static_cast<size_t>(kind)];
}

bool Bars::has_place(Id place) const {
  return std::binary_search(places.begin(), places.end(), place);
}

bool Bars::has_link(Id link) const {
  return std::binary_search(links.begin(), links.end(), link);
}

}  // namespace errand::world
