#include "drivers/simulator/physics/crowd.h"

#include <algorithm>

namespace errand::simulator {
namespace {

constexpr double kPersonRadius = 0.22;
// Metres that a person keeps from the robot, and from where it is about to be.
constexpr double kKeepsFromRobot = 0.15;
constexpr double kSlowestWalk = 0.5;  // metres a second
constexpr double kFastestWalk = 1.4;
constexpr double kLongestWalk = 15;  // metres
// Of so many directions a person takes the most open, which leads along corridors and through doors.
constexpr int kDirectionsTried = 5;
// After this share of walks a person stands, for up to so many seconds.
constexpr double kStandingShare = 0.25;
constexpr double kLongestStand = 10;
// To be spread over the floor at the start, each takes so many strides of so many metres.
constexpr int kStridesAtStart = 3000;
constexpr double kStride = 0.2;

}  // namespace

Crowd::Crowd(int count, const Scene& scene, const Disc& robot, std::mt19937_64& random) : random_(random) {
  Person wanderer{robot.centre};
  for (int tries = 0; std::ssize(people_) < count && tries < 2 * count; ++tries) {
    for (int stride = 0; stride < kStridesAtStart; ++stride) {
      if (!step(wanderer, kStride, scene, robot, robot.centre)) choose_way(wanderer, scene);
    }
    if (distance(wanderer.at, robot.centre) > robot.radius + kPersonRadius) people_.push_back(wanderer);
  }
}

double Crowd::uniform(double low, double high) {
  return std::uniform_real_distribution(low, high)(random_);
}

void Crowd::choose_way(Person& person, const Scene& scene) {
  person.metres_left = 0;
  for (int tried = 0; tried < kDirectionsTried; ++tried) {
    const double heading = uniform(-std::numbers::pi, std::numbers::pi);
    const double open = scene.ray(person.at, heading, kLongestWalk) * uniform(0.3, 1);
    if (open <= person.metres_left) continue;
    person.metres_left = open;
    person.heading = heading;
  }
  person.speed = uniform(kSlowestWalk, kFastestWalk);
}

bool Crowd::step(Person& person, double metres, const Scene& scene, const Disc& robot,
                 Point robot_heads_for) {
  const Point next = person.at + Point{std::cos(person.heading), std::sin(person.heading)} * metres;
  const auto from_robot = [&](Point point) {
    return distance(point, nearest_on_segment(point, robot.centre, robot_heads_for));
  };
  const auto from_walls = [&](Point point) { return scene.clearance(point, kPersonRadius); };
  const bool crowds_robot =
      from_robot(next) < std::min(robot.radius + kPersonRadius + kKeepsFromRobot, from_robot(person.at)) ||
      distance(next, robot.centre) <
          std::min(robot.radius + kPersonRadius + kKeepsFromRobot, distance(person.at, robot.centre));
  const double room = from_walls(next);
  if (person.metres_left <= 0 || crowds_robot || (room < kPersonRadius && room <= from_walls(person.at)))
    return false;
  person.at = next;
  person.metres_left -= metres;
  return true;
}

void Crowd::walk(double seconds, const Scene& scene, const Disc& robot, Point robot_heads_for) {
  for (Person& person : people_) {
    person.stands_for -= seconds;
    if (person.stands_for > 0 || step(person, person.speed * seconds, scene, robot, robot_heads_for))
      continue;
    if (person.metres_left <= 0 && uniform(0, 1) < kStandingShare)
      person.stands_for = uniform(0, kLongestStand);
    choose_way(person, scene);
  }
}

std::vector<Disc> Crowd::bodies() const {
  std::vector<Disc> discs;
  discs.reserve(people_.size());
  for (const Person& person : people_) discs.push_back({person.at, kPersonRadius});
  return discs;
}

}  // namespace errand::simulator
