#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace errand::fleet {

// The Hungarian method, by shortest augmenting paths. `costs` is a matrix, row after row, with infinity where
// a pair is not allowed. Gives each row its column: as many pairs as can be made, and of those the cheapest.
std::vector<std::optional<size_t>> cheapest_assignment(std::span<const double> costs, size_t rows);

}  // namespace errand::fleet
