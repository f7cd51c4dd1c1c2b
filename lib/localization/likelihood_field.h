#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/grid/occupancy_grid.h"

// The likelihood field of Thrun, Burgard and Fox, Probabilistic Robotics, section 6.4: an echo is the more
// likely the nearer it lies to a wall.
namespace errand::localization {

// The echoes of one scan, in the robot's frame.
struct View {
  Point laser;
  std::vector<Point> echoes;
};

// How a view agrees with the map at some pose, in shares of its echoes. The rest fell short of any wall,
// on furniture or people, and say nothing against the pose.
struct Fit {
  double on_walls = 0;
  double through_walls = 0;

  // Clutter can hide a wall but cannot remove one, so a beam through a wall outweighs an echo on one.
  double score() const { return on_walls - 2 * through_walls; }
};

// Its methods take poses and points in its own frame, in metres. That frame lies at frame().origin.
class LikelihoodField {
 public:
  // Distances are kept up to here, in metres.
  static constexpr double kReach = 1.27;
  static constexpr int kMostShiftCells = 14;

  struct Slope {
    double distance = kReach;
    Point gradient;
  };

  explicit LikelihoodField(const grid::OccupancyGrid& map);

  const grid::Frame& frame() const { return frame_; }
  size_t bytes() const { return sizeof(*this) + cells_.size(); }
  bool is_open(grid::Cell cell) const { return (cells_[frame_.index(cell)] & kNotOpen) == 0; }
  double distance(grid::Cell cell) const { return (cells_[frame_.index(cell)] & kDistanceBits) * kUnit; }
  // The distance to the nearest wall's surface, interpolated between cells.
  Slope slope(Point at) const;
  // The cells in which echoes fall, seen from `from`, without those at the field's empty edge.
  void find_cells(std::span<const Point> echoes, Point from, std::vector<uint32_t>& cells) const;
  // The sum of the likelihoods, each from 0 to 1, of echoes in those cells once they are shifted.
  double likelihood(std::span<const uint32_t> cells, grid::Cell shift) const;
  Fit fit(const View& view, const Pose& pose) const;

 private:
  // A cell holds a distance in centimetres, and whether the map has it as anything but free.
  static constexpr uint8_t kDistanceBits = 0x7F;
  static constexpr uint8_t kNotOpen = 0x80;
  static constexpr double kUnit = 0.01;
  // At a frontier, free space ends in the unknown. An echo may come from there, and a beam may pass.
  static constexpr uint8_t kWallSurface = kNotOpen;
  static constexpr uint8_t kFrontier = 0;

  uint8_t cell_at(Point at) const;
  bool crosses_wall(Point from, Point to) const;

  grid::Frame frame_;
  double cells_per_metre_ = 0;
  std::vector<uint8_t> cells_;
  std::array<int, 256> likelihood_of_cell_{};
};

}  // namespace errand::localization
