#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "lib/grid/components.h"
#include "lib/grid/cost_field.h"

namespace errand::grid {

struct SafeTables;
class ShortestPaths;

enum class Mode { safe, shortest };

// In floor coordinates and metres.
struct Path {
  Polyline points;
  double length = 0;
};

// Paths for a round robot on one grid. Each table behind them is built when it is first needed.
class PathPlanner {
 public:
  PathPlanner(const Frame& frame, BitGrid open, double radius);
  PathPlanner(const OccupancyGrid& grid, double radius) : PathPlanner(grid.frame, BitGrid(grid), radius) {}
  PathPlanner(const PathPlanner&) = delete;
  PathPlanner& operator=(const PathPlanner&) = delete;
  ~PathPlanner();

  // Recompiles only what is near the cells that differ.
  void update(BitGrid open);

  // Nothing if the robot does not fit at an end, or there is no way.
  std::optional<Path> plan(Point start, Point goal, Mode mode);
  // A safe path from a start that may be too near an obstacle, as a robot's reported pose can be.
  std::optional<Path> plan_from_pose(Point start, Point goal);
  // A safe path between exact ends, which lie at or near the two passable cells.
  std::optional<Path> plan_safe(Point start, Cell first, Cell last, Point goal, const Fence* fence = nullptr);

  // Calls `report(start, goal, length)` with the indexes of the pairs that have a shortest path.
  void lengths(std::span<const Point> starts, std::span<const Point> goals,
               const std::function<void(size_t, size_t, double)>& report);

  // The least distance from the line to an obstacle's edge.
  double clearance(std::span<const Point> line, Mode planned_as = Mode::safe) const;
  // What safe paths minimise: metres, weighted by the cost field.
  double safe_cost(std::span<const Point> line);

  // The best passable cell within `range` metres that can be reached from the point over `walkable`
  // cells. `clearance_weight` is how many metres further a cell with room to spare may be than a tight one.
  std::optional<Cell> passable_near(Point point, double range, double clearance_weight,
                                    const BitGrid& walkable);
  // Where a robot that reports this position, perhaps a little off, can set out from.
  std::optional<Cell> passable_near_pose(Point point, const BitGrid& walkable);
  bool connected(Cell a, Cell b) { return component_of(a) == component_of(b); }
  uint32_t component_of(Cell cell);

  const Frame& frame() const { return frame_; }
  double radius() const { return radius_; }
  const BitGrid& open() const { return open_; }
  const BitGrid& passable();
  const CostField& field();
  size_t bytes() const;

 private:
  std::optional<Path> plan_shortest(Point start, Point goal);
  std::optional<Cell> passable_at(Point point);
  std::optional<Cell> cell_to_stand_for(Point point);
  ShortestPaths& shortest();
  SafeTables& safe();
  double radius_in_cells() const { return radius_ / frame_.resolution; }

  Frame frame_;
  BitGrid open_;
  double radius_;
  std::unique_ptr<SafeTables> safe_;
  std::unique_ptr<Components> components_;
  std::unique_ptr<ShortestPaths> shortest_;
};

}  // namespace errand::grid
