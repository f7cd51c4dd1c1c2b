#pragma once

#include <vector>

#include "lib/grid/cost_field.h"

namespace errand::grid {

// A step costs its length times the mean weight of its two cells.
constexpr double kStraightShare = 0.5 / CostField::kUnitWeight;
constexpr double kDiagonalShare = kStraightShare * std::numbers::sqrt2;

// Plain A* on the cost field: the exact cheapest path within the window, cell by cell, or nothing.
std::vector<Cell> cheapest_cells(const CostField& field, const Rect& window, Cell start, Cell goal,
                                 const Fence* fence = nullptr);

}  // namespace errand::grid
