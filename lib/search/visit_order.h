#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace errand::search {

// Spots to visit, each worth the chance of a find there.
struct Visits {
  std::vector<double> chance;
  std::vector<double> from_start;
  // between[a][b]: from a to b. Like from_start it is finite, and includes the sweep of b.
  std::vector<std::vector<double>> between;
};

// The sum over spots of chance times the distance driven until that spot is swept.
double expected_distance(const Visits& visits, std::span<const size_t> order);

// The order with the least expected distance (the weighted minimum latency problem, which is
// NP-hard): exact for up to a dozen spots, and a local optimum beyond.
std::vector<size_t> order_visits(const Visits& visits);

}  // namespace errand::search
