#pragma once

#include <vector>

#include "lib/rooms/doorways.h"

namespace errand::rooms {

// Two doorways that meet within this distance share a jamb.
constexpr double kJambSize = 0.3;

enum class Evidence {
  two_ends,  // both jambs are wall ends
  one_end,   // the wall that ends at `a` is carried on
  pinch,
};

struct Proposal {
  Doorway line;
  double doubt = 0;  // its width, stretched the more the weaker the evidence
  Evidence evidence = Evidence::two_ends;
};

// Every line that may be a doorway, the most likely first.
std::vector<Proposal> propose_doorways(const PlanImage& walls);

// How many times wider than the line the space is, on its narrower and its wider side.
std::pair<double, double> widening(const PlanImage& plan, const Doorway& line);
// Whether nothing solid lies between two jambs.
bool in_sight(const PlanImage& plan, Point a, Point b);
// Whether a pinch is a door in a thick wall, or the mouth of a corridor.
bool pinch_is_doorway(const PlanImage& plan, const Doorway& line);

}  // namespace errand::rooms
