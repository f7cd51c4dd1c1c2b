#pragma once

#include <optional>
#include <string>

#include "robot_client/navigation/passages.h"
#include "robot_client/navigation/surroundings.h"
#include "robot_client/navigation/traffic.h"

namespace errand::navigation {

// The parts of navigation that all its steps share.
struct Context {
  explicit Context(client::Robot& driven)
      : robot(driven), surroundings(driven), traffic(driven), passages(driven, traffic) {}

  Point position() const { return robot.whereabouts().value().pose.position(); }

  client::Robot& robot;
  Surroundings surroundings;
  Traffic traffic;
  Passages passages;
};

struct Terms {
  // The route ends in this lift, which its last leg must be granted with.
  std::optional<Lift> boarding;
  bool in_one_leg = false;
  // If the first leg is refused, ask robots that go later to clear it.
  bool insist = false;
  // Stop when the session's revision is no longer this one.
  std::optional<std::string> revision;
};

enum class Halt { arrived, obstacle, traffic, world_changed };

struct Outcome {
  Halt halt = Halt::arrived;
  // From where the robot now stands.
  Polyline rest;
  // For traffic: the index in `rest` at which the refused leg ends.
  size_t leg_end = 0;
  bool moved = false;
};

// Drives a route for as long as its legs are granted and nothing is in the way. A leg ends only where
// another robot could pass, so a door or a narrow passage is reserved whole or not at all.
Outcome follow_route(Context& context, const Polyline& route, const Terms& terms);

}  // namespace errand::navigation
