// Where a passage may take a robot, for all that it knows, and how it gets out of another's way.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "robot_client/modes/sketch/memory.h"

namespace errand::sketch {

// Landmarks, by their keys.
using Keys = std::set<std::string>;

bool overlap(const Keys& a, const Keys& b);

// Every landmark that a robot may come to next if it leaves that way.
Keys reach_of(const Memory& memory, int landmark, Heading heading);
// Those of a route, and all that its passages reach.
Keys reach_of(const Memory& memory, const std::vector<RouteStep>& route);

// To the nearest landmark that is neither wanted nor held, and if it can without reaching one that is held.
// It rather reaches those than the ones of the robots that ask. Empty if there is no such landmark.
std::vector<RouteStep> route_aside(const Memory& memory, int from, const Keys& wanted, const Keys& held,
                                   const Keys& held_by_askers);

}  // namespace errand::sketch
