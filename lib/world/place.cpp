#include "lib/world/place.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "lib/base/error.h"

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

std::optional<Point> middle_of(const Place& place) {
  return place.footprint.empty() ? std::nullopt : std::optional(inner_point(place.footprint));
}

std::optional<Point> stated_crossing(const Link& link) {
  if (link.location || link.span.empty()) return link.location;
  return (link.span.parts.front().front() + link.span.parts.front().back()) * 0.5;
}

double geometric_cost(const Link& link, std::optional<Point> middle_of_a, std::optional<Point> middle_of_b) {
  std::array<Point, 3> known;
  size_t count = 0;
  for (const std::optional<Point>& point : {middle_of_a, stated_crossing(link), middle_of_b}) {
    if (point) known[count++] = *point;
  }
  return count < 2 ? 1 : length(std::span(known).first(count));
}

bool Bars::has_place(Id place) const {
  return std::binary_search(places.begin(), places.end(), place);
}

bool Bars::has_link(Id link) const {
  return std::binary_search(links.begin(), links.end(), link);
}

}  // namespace errand::world
