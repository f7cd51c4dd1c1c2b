#include "lib/grid/terrain.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "lib/base/error.h"
#include "lib/base/large_vector.h"
#include "lib/world/place.h"

namespace errand::grid {
namespace {

constexpr int kPlainCodes = 256;
// Lower points are the floor itself, or a sill that wheels roll over.
constexpr double kFloorNoiseMetres = 0.03;
// No robot fits through a smaller gap, and scanners leave such gaps in solid things.
constexpr int kSmallestGapCentimetres = 10;
constexpr double kHighestMetres = 600;

uint16_t centimetres_down(double metres) {
  return static_cast<uint16_t>(std::floor(metres * 100 + 1e-6));
}
uint16_t centimetres_up(double metres) {
  return static_cast<uint16_t>(std::ceil(metres * 100 - 1e-6));
}

void add_interval(std::vector<Interval>& solid, Interval added) {
  if (solid.empty() || added.low > solid.back().high + kSmallestGapCentimetres) {
    solid.push_back(added);
  } else {
    solid.back().high = std::max(solid.back().high, added.high);
  }
}

}  // namespace

bool Column::blocks(double robot_height) const {
  return solid.empty() ? !is_open(value) : world::obstructs(solid.front().low / 100.0, robot_height);
}

Terrain::Terrain(const Frame& frame) : frame_(frame), columns_(kPlainCodes) {
  check_frame(frame);
  codes_ = large_vector<Code>(frame.size(), kUnknown);
  for (int value = 0; value < kPlainCodes; ++value) columns_[value].value = static_cast<uint8_t>(value);
}

Terrain::Terrain(const Frame& frame, std::span<const uint8_t> values) : Terrain(frame) {
  require(values.size() == frame.size(), "a grid needs one value for each cell");
  for (int y = 0; y < frame.height; ++y) {
    poll_cancel();
    std::copy_n(&values[frame.index({0, y})], frame.width, row(y));
  }
}

Terrain::Code Terrain::code_of(const Column& column) {
  if (column.solid.empty()) return column.value;
  if (const auto found = known_.find(column); found != known_.end()) return found->second;
  if (columns_.size() > std::numeric_limits<Code>::max()) {
    throw Error(Fault::over_limit, "a floor has more than 65,280 different columns of heights",
                "Round the heights more coarsely, or leave out those above the tallest robot.");
  }
  columns_.push_back(column);
  return known_[column] = static_cast<Code>(columns_.size() - 1);
}

OccupancyGrid Terrain::translated(const std::vector<uint8_t>& value_of_code) const {
  OccupancyGrid grid;
  grid.frame = frame_;
  grid.cells = large_vector<uint8_t>(frame_.size());
  for (int y = 0; y < frame_.height; ++y) {
    poll_cancel();
    std::transform(row(y), row(y) + frame_.width, &grid.at({0, y}),
                   [&](Code code) { return value_of_code[code]; });
  }
  return grid;
}

OccupancyGrid Terrain::occupancy() const {
  std::vector<uint8_t> values(columns_.size());
  std::ranges::transform(columns_, values.begin(), &Column::value);
  return translated(values);
}

OccupancyGrid Terrain::for_height(double robot_height) const {
  std::vector<uint8_t> values(columns_.size());
  std::ranges::transform(columns_, values.begin(), [&](const Column& column) {
    return column.solid.empty() ? column.value : column.blocks(robot_height) ? kOccupied : kFree;
  });
  return translated(values);
}

size_t Terrain::add_heights(std::span<const double> points, bool from_floor) {
  require(points.size() % 3 == 0, "points must be a list of x, y, z, x, y, z and so on");
  std::vector<std::vector<std::pair<int, Interval>>> by_row(frame_.height);
  for (size_t i = 0; i < points.size(); i += 3) {
    poll_cancel();
    const double z = points[i + 2];
    if (!std::isfinite(points[i]) || !std::isfinite(points[i + 1]) || !(std::abs(z) <= kHighestMetres)) {
      throw Error(Fault::bad_argument,
                  fmt::format("point {} is not finite, or is more than 600 m from the floor", i / 3 + 1));
    }
    const std::optional<Cell> cell = frame_.cell_at({points[i], points[i + 1]});
    if (!cell || z < kFloorNoiseMetres) continue;
    by_row[cell->y].emplace_back(cell->x,
                                 Interval{from_floor ? uint16_t{0} : centimetres_down(z), centimetres_up(z)});
  }

  size_t changed = 0;
  for (int y = 0; y < frame_.height; ++y) {
    poll_cancel();
    auto& samples = by_row[y];
    std::sort(samples.begin(), samples.end());
    for (size_t i = 0; i < samples.size(); ++changed) {
      const int x = samples[i].first;
      Column fresh{column(row(y)[x]).value, {}};
      for (; i < samples.size() && samples[i].first == x; ++i) add_interval(fresh.solid, samples[i].second);
      if (fresh.solid.front().low <= kSmallestGapCentimetres) fresh.solid.front().low = 0;
      row(y)[x] = code_of(fresh);
    }
  }
  return changed;
}

void Terrain::clear_heights() {
  for (int y = 0; y < frame_.height; ++y) {
    poll_cancel();
    std::transform(row(y), row(y) + frame_.width, row(y), [&](Code code) { return columns_[code].value; });
  }
  columns_.resize(kPlainCodes);
  known_.clear();
}

}  // namespace errand::grid
