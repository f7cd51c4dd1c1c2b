#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "lib/grid/occupancy_grid.h"

// Costs from several sources side by side, for the sweeps that make blocks.
namespace errand::grid {

// The compiler maps these to the vector registers that every x86-64 and arm64 has.
constexpr int kLanes = 4;
using Lanes = float __attribute__((vector_size(kLanes * sizeof(float))));
constexpr int kGroups = 4;
constexpr int kMostSources = kGroups * kLanes;
using SourceCosts = std::array<Lanes, kGroups>;

inline Lanes least(Lanes a, Lanes b) {
  return b < a ? b : a;
}
inline float total(Lanes lanes) {
  return lanes[0] + lanes[1] + lanes[2] + lanes[3];
}

// For each gate in turn, the costs to those before it.
template <typename Sweep>
std::vector<float> costs_between(std::span<const Cell> gates, Sweep& sweep) {
  std::vector<float> costs;
  for (size_t a = 1; a < gates.size(); ++a) {
    const int source = static_cast<int>(a - 1) % kMostSources;
    if (source == 0) sweep.run(gates.subspan(a, std::min<size_t>(kMostSources, gates.size() - a)));
    for (size_t b = 0; b < a; ++b) costs.push_back(sweep.cost(source, gates[b]));
  }
  return costs;
}

}  // namespace errand::grid
