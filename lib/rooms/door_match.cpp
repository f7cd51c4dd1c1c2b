#include "lib/rooms/door_match.h"

#include <map>

namespace errand::rooms {
namespace {

// How many metres a door may seem to move from one scan to the next.
constexpr double kDoorDrift = 0.75;

}  // namespace

std::vector<std::optional<size_t>> match_doors(std::span<Door> doors, std::span<const KnownDoor> known) {
  std::multimap<double, std::pair<size_t, size_t>> by_distance;
  for (size_t i = 0; i < doors.size(); ++i) {
    poll_cancel();
    const Shape span{{doors[i].span}};
    const Box near = bounds(span).grown(kDoorDrift);
    for (size_t j = 0; j < known.size(); ++j) {
      const bool same_rooms = std::minmax(doors[i].a, doors[i].b) == std::minmax(known[j].a, known[j].b);
      const std::optional<Point>& location = known[j].location;
      if (!location) {
        if (same_rooms) by_distance.emplace(HUGE_VAL, std::pair(i, j));
      } else if (near.contains(*location) && distance(span, *location) <= kDoorDrift) {
        by_distance.emplace(distance(doors[i].location, *location) + (same_rooms ? 0 : kDoorDrift),
                            std::pair(i, j));
      }
    }
  }
  std::vector<std::optional<size_t>> matches(doors.size());
  std::vector<bool> taken(known.size());
  for (const auto& entry : by_distance) {
    const auto [i, j] = entry.second;
    if (matches[i] || taken[j]) continue;
    matches[i] = j;
    taken[j] = true;
    if (doors[i].a == known[j].b || doors[i].b == known[j].a) std::swap(doors[i].a, doors[i].b);
  }
  return matches;
}

}  // namespace errand::rooms
