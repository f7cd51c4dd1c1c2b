#include "lib/mapping/evidence_grid.h"

#include <fmt/core.h>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::mapping {
namespace {

// Evidence must lean this far towards empty, in log odds, to free a cell: 0.56 against 0.44.
constexpr float kDecisive = 0.25F;

uint8_t per_cent(double share) {
  return static_cast<uint8_t>(std::lround(100 * share));
}

}  // namespace

void check_resolution(double resolution) {
  require(resolution >= 0.01 && resolution <= 1, "resolution must be between 0.01 and 1 m");
}

EvidenceGrid::EvidenceGrid(const Box& area, double resolution) {
  check_resolution(resolution);
  const Point low{(std::floor(area.low.x / resolution) - 2) * resolution,
                  (std::floor(area.low.y / resolution) - 2) * resolution};
  const Point size = area.high - low;
  const double width = std::ceil(size.x / resolution) + 2;
  const double height = std::ceil(size.y / resolution) + 2;
  if (!(width <= grid::kMaxSide && height <= grid::kMaxSide && width * height <= kMaxEvidenceCells)) {
    throw Error(
        Fault::over_limit,
        fmt::format("the scans cover {:.0f} x {:.0f} m, which is too much for cells of {} m", size.x, size.y,
                    resolution),
        "A map has at most 25 million cells. Check the runs' starts, or choose a coarser resolution.");
  }
  frame_ = {static_cast<int>(width), static_cast<int>(height), resolution, {low.x, low.y, 0}};
  cells_.reserve(frame_.size());
  while (cells_.size() < frame_.size()) {
    poll_cancel();
    cells_.resize(cells_.size() + frame_.width);
  }
}

std::vector<uint8_t> EvidenceGrid::bytes(uint8_t (*value_of)(const Evidence&)) const {
  std::vector<uint8_t> values;
  values.reserve(cells_.size());
  for (const Evidence& cell : cells_) {
    if (values.size() % 65536 == 0) poll_cancel();
    values.push_back(value_of(cell));
  }
  return values;
}

std::vector<uint8_t> EvidenceGrid::probabilities() const {
  return bytes(
      [](const Evidence& cell) { return cell.seen() ? per_cent(cell.probability()) : grid::kUnknown; });
}

std::vector<uint8_t> EvidenceGrid::occupied_certainties() const {
  return bytes([](const Evidence& cell) { return per_cent(Evidence::certainty_of(cell.occupied)); });
}

std::vector<uint8_t> EvidenceGrid::empty_certainties() const {
  return bytes([](const Evidence& cell) { return per_cent(Evidence::certainty_of(cell.empty)); });
}

grid::OccupancyGrid EvidenceGrid::decided() const {
  grid::OccupancyGrid map;
  map.frame = frame_;
  map.cells = bytes([](const Evidence& cell) {
    if (cell.empty > cell.occupied + kDecisive) return grid::kFree;
    // A draw between real evidence on both sides counts as an obstacle.
    return cell.occupied > kDecisive / 3 ? grid::kOccupied : grid::kUnknown;
  });
  return map;
}

}  // namespace errand::mapping
