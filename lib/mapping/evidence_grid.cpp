#include "lib/mapping/evidence_grid.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/base/large_vector.h"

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

grid::Frame frame_around(const Box& area, double resolution) {
  check_resolution(resolution);
  const Point low{std::floor(area.low.x / resolution) - kMarginCells,
                  std::floor(area.low.y / resolution) - kMarginCells};
  const double width = std::ceil(area.high.x / resolution) - low.x + kMarginCells;
  const double height = std::ceil(area.high.y / resolution) - low.y + kMarginCells;
  const double excess =
      std::max(std::max(width, height) / grid::kMaxSide, std::sqrt(width * height / grid::kMaxCells));
  if (excess <= 1) {
    return {static_cast<int>(width),
            static_cast<int>(height),
            resolution,
            {low.x * resolution, low.y * resolution, 0}};
  }
  const double fitting = std::ceil(101 * excess * resolution) / 100;
  throw Error(Fault::over_limit,
              fmt::format("the scans cover {:.0f} x {:.0f} m, which is too much for cells of {} m",
                          width * resolution, height * resolution, resolution),
              fitting <= 1 ? fmt::format("A resolution of {} m fits.", fitting) : "Check the runs' starts.");
}

void EvidenceGrid::clamp() {
  for (Chunk* chunk : changed_) {
    poll_cancel();
    chunk->changed = false;
    for (Evidence& cell : chunk->cells) {
      const float scale = kFirmEvidence / std::max(kFirmEvidence, std::abs(cell.occupied - cell.empty));
      cell = {cell.occupied * scale, cell.empty * scale};
    }
  }
  changed_.clear();
}

std::vector<uint8_t> EvidenceGrid::bytes(uint8_t (*value_of)(const Evidence&)) const {
  std::vector<uint8_t> values = large_vector(frame_.size(), value_of({}));
  for (size_t first = 0; first < values.size(); first += kChunkCells) {
    if (!chunks_[first / kChunkCells]) continue;
    poll_cancel();
    for (size_t i = first; i < std::min(first + kChunkCells, values.size()); ++i) values[i] = value_of(at(i));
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
