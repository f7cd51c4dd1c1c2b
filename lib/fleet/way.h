#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lib/base/lines.h"
#include "lib/world/place.h"

// How robots share a floor. Each has a way, and where two ways come close the planner fixes who passes first.
// Robots keep to that order and not to a clock, so a late one is still safe: the action dependency graph of
// Hoenig et al., "Persistent and robust execution of MAPF schedules in warehouses" (2019).
namespace errand::fleet {

using world::Id;

// Metres between two robots' bodies: each may stray 0.1 m from its line.
constexpr double kGap = 0.2;
// The most metres between two points of a way, as the driver protocol promises.
constexpr double kLongestStep = 0.5;

// The least distance between the points of two ways at which the lines between them keep the gap.
inline double separation(double radius, double other_radius) {
  return std::hypot(radius + other_radius + kGap, kLongestStep / 2);
}

// The robot may go on to its point `at` once the other has reached its point `passed`.
struct Dependency {
  int at = 0;
  Id other = 0;
  int passed = 0;

  bool operator==(const Dependency&) const = default;
};

struct Way {
  Id robot = 0;
  double radius = 0;
  double speed = 0;
  // False for the line of a robot that books no ways, or cannot move now. Others must go round all of it.
  bool is_booked = true;
  Polyline points;
  // Indexes of points: passed, safe to drive to, and where the robot has work to do for `stay` seconds.
  // What follows the goal only takes it out of others' way.
  int reached = 0;
  int released = 0;
  std::optional<int> goal;
  double stay = 0;
  // Seconds for which it is expected to stand before it moves again.
  double delay = 0;
  // In the order of `at`.
  std::vector<Dependency> dependencies;

  // Expected, in seconds from now. Only those from `reached` on have a meaning.
  std::vector<double> arrivals;
  std::vector<double> departures;

  int last() const { return static_cast<int>(points.size()) - 1; }
  // A point is taken from when the robot may set out for it until it has arrived at the next.
  double taken_from(int point) const { return point <= released ? -HUGE_VAL : departures[point - 1]; }
  double taken_until(int point) const {
    return point == last() || !is_booked ? HUGE_VAL : arrivals[point + 1];
  }
};

// Whether a leg comes within `keep_off` of a line that another robot holds. Robots that already stand nearer
// than that may move, as long as they come hardly any closer than they are at `start`.
bool intrudes(Point start, std::span<const Point> leg, const Shape& held, double keep_off);

}  // namespace errand::fleet
