#pragma once

#include <cstdint>
#include <vector>

#include "lib/localization/likelihood_field.h"

namespace errand::localization {

// Correlative scan matching (Olson, 2009) of one view against the whole floor, at low resolution: every
// free cell, at every heading. Scores are bytes, so one instruction adds an echo for 16 cells.
class GlobalSearch {
 public:
  // Metres. A place that is found may be off by about as much.
  static constexpr double kCell = 0.2;

  explicit GlobalSearch(const LikelihoodField& field);

  // The best places that differ from each other, best first, in the field's frame.
  std::vector<Pose> likely_places(const View& view, size_t most) const;

 private:
  static constexpr int kStripCells = 16;

  // Neighbours in a row, of which at least one is free.
  struct Strip {
    grid::Cell first;
    std::array<uint8_t, kStripCells> free_mask;
  };

  struct Place {
    uint8_t score = 0;
    Pose pose;
  };

  size_t index(grid::Cell cell) const;
  void try_heading(std::span<const Point> echoes, double yaw, std::span<Place> best_of_strip) const;

  double side_;
  int margin_;  // cells round the floor, so that no echo falls outside
  int stride_;
  std::vector<uint8_t> echo_scores_;
  std::vector<Strip> strips_;
};

}  // namespace errand::localization
