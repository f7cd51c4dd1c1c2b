#pragma once

#include <optional>
#include <vector>

#include "lib/rooms/doorways.h"

namespace errand::rooms {

// Two doorways that meet within this many metres share a jamb.
constexpr double kJambSize = 0.3;

enum class Evidence {
  two_ends,  // both jambs are wall ends
  one_end,   // the wall that ends at `a` is carried on
  constriction,
};

struct Proposal {
  Doorway line;
  double cost = 0;  // its width, stretched the more the weaker the evidence
  Evidence evidence = Evidence::two_ends;
  std::optional<double> thickness;  // in metres, of the thinnest wall that ends at a jamb
};

// Every line that may be a doorway, the most likely first.
std::vector<Proposal> propose_doorways(const PlanImage& walls, const WallFaces& faces);

// How many times wider than the line the space is, on its narrower and its wider side.
std::pair<double, double> widening(const PlanImage& plan, const Doorway& line);
// Whether nothing solid lies between two jambs.
bool in_sight(const PlanImage& plan, Point a, Point b);
// Whether a constriction is a door in a thick wall, or the mouth of a corridor.
bool constriction_is_doorway(const PlanImage& plan, const Doorway& line);

}  // namespace errand::rooms
