#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <optional>
#include <string_view>

namespace errand::sketch {

// Clockwise, in the paper's order.
enum Heading : uint8_t { kEast, kSouth, kWest, kNorth };

constexpr std::array<Heading, 4> kHeadings{kEast, kSouth, kWest, kNorth};

template <typename T>
using PerHeading = std::array<T, kHeadings.size()>;

constexpr Heading right_of(Heading heading) {
  return kHeadings[(heading + 1U) % 4];
}
constexpr Heading opposite(Heading heading) {
  return right_of(right_of(heading));
}
constexpr Heading left_of(Heading heading) {
  return right_of(opposite(heading));
}

constexpr double yaw_of(Heading heading) {
  return -std::numbers::pi / 2 * static_cast<int>(heading);
}

constexpr std::string_view name_of(Heading heading) {
  return PerHeading<std::string_view>{"east", "south", "west", "north"}[heading];
}

// Takes a name in lower case, or its initial.
constexpr std::optional<Heading> heading_named(std::string_view word) {
  for (const Heading heading : kHeadings) {
    if (word == name_of(heading) || word == name_of(heading).substr(0, 1)) return heading;
  }
  return std::nullopt;
}

constexpr std::string_view turn_between(Heading arriving, Heading leaving) {
  return PerHeading<std::string_view>{"straight", "right", "back", "left"}[(leaving + 4U - arriving) % 4];
}

}  // namespace errand::sketch
