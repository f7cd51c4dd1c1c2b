#pragma once

#include <cstdint>
#include <vector>

#include "lib/grid/occupancy_grid.h"

namespace errand::mapping {

constexpr int64_t kMaxEvidenceCells = 25'000'000;

// The paper's two certainties for a cell, that it is occupied and that it is empty, kept apart.
// Each is held as -log(1 - p), so that the paper's p + q - pq is a plain sum, whatever the order.
struct Evidence {
  float occupied = 0;
  float empty = 0;

  static float weight_of(double certainty) { return static_cast<float>(-std::log1p(-certainty)); }
  static double certainty_of(float weight) { return -std::expm1(-weight); }

  bool seen() const { return occupied > 0 || empty > 0; }
  double probability() const { return 1 / (1 + std::exp(empty - occupied)); }
};

// Throws unless cells of this size make sense for a map.
void check_resolution(double resolution);

class EvidenceGrid {
 public:
  // Covers `area`, with cell borders on multiples of `resolution`. Throws if that takes too many cells.
  EvidenceGrid(const Box& area, double resolution);

  const grid::Frame& frame() const { return frame_; }
  Evidence& operator[](size_t index) { return cells_[index]; }

  // All three are laid out as a grid's cells, in per cent. The probability is unknown where nothing was seen.
  std::vector<uint8_t> probabilities() const;
  std::vector<uint8_t> occupied_certainties() const;
  std::vector<uint8_t> empty_certainties() const;
  // Free, occupied or unknown, whichever the evidence supports: the map to plan on.
  grid::OccupancyGrid decided() const;

 private:
  std::vector<uint8_t> bytes(uint8_t (*value_of)(const Evidence&)) const;

  grid::Frame frame_;
  std::vector<Evidence> cells_;
};

}  // namespace errand::mapping
