#pragma once

#include <optional>

#include "lib/mapping/submap_graph.h"

// Recognises a place where one submap is too little to go by. A correlative search proposes places for a
// stretch of submaps, and each place is verified by following the run on from there, both ways, for as long
// as it stays on known ground. A look-alike fits for a while, and then runs into a wall.
namespace errand::mapping {

// Submaps in a row that are searched for together: about 20 m of driving.
constexpr size_t kStretchSubmaps = 5;

struct Recognition {
  Constraint loop;    // between submaps
  int witnesses = 0;  // submaps that fit there
};

// Where to look for a submap, among those that it is poorly constrained to.
enum class Scope { within_doubt, everywhere };

// Looks among the earlier submaps of one component. Gives a loop if exactly one place fits.
std::optional<Recognition> relocalize(const SubmapGraph& graph, size_t submap, size_t component, Scope scope);

enum class Verdict { confirmed, refuted, open };

// What the earlier runs say of the start of the run that begins with `submap`, the graph's newest.
Verdict verify_start(const SubmapGraph& graph, size_t submap);

}  // namespace errand::mapping
