#pragma once

#include <cstdint>
#include <vector>

#include "lib/mapping/evidence_grid.h"
#include "lib/mapping/scan.h"

namespace errand::mapping {

// Occupancy grid mapping (Moravec and Elfes 1985). A beam says that the cell of its echo is occupied and
// that those on the way are empty. A scan speaks once for each cell, however many of its beams cross it.
class LaserModel {
 public:
  explicit LaserModel(EvidenceGrid& evidence) : evidence_(evidence) {}

  void add(const Scan& scan, const Pose& sensor);

 private:
  // Whether this is the present scan's first word on the cell.
  bool claim(size_t cell);
  void clear_ray(Point from, double angle, double range);

  EvidenceGrid& evidence_;
  std::vector<bool> claimed_;
  std::vector<uint32_t> claims_;
};

}  // namespace errand::mapping
