#include "lib/grid/path_planner.h"

#include "lib/base/error.h"
#include "lib/grid/blocks.h"
#include "lib/grid/cheapest_cells.h"
#include "lib/grid/clearance.h"
#include "lib/grid/safe_paths.h"
#include "lib/grid/shortest_paths.h"
#include "lib/grid/smoother.h"

namespace errand::grid {
namespace {

// Beyond this gap to a wall, more room is of no use. A coarse grid needs a few cells to feel a wall at all.
constexpr double kMarginMetres = 0.6;
constexpr double kMarginCellsAtLeast = 3;
// How far a pose may be from where the robot fits, beyond its radius.
constexpr double kPoseErrorMetres = 0.3;

}  // namespace

struct SafeTables {
  CostField field;
  Blocks blocks{field};

  SafeTables(const BitGrid& open, double radius, double margin) : field(open, radius, margin) {}
  size_t bytes() const { return field.bytes() + blocks.bytes(); }
};

PathPlanner::PathPlanner(const Frame& frame, BitGrid open, double radius)
    : frame_(frame), open_(std::move(open)), radius_(radius) {
  require(radius >= 0 && radius <= 100, "the radius of a robot must be from 0 to 100 metres");
}

PathPlanner::~PathPlanner() = default;

void PathPlanner::update(BitGrid open) {
  const Rect changed = open_.difference(open);
  if (changed.empty()) return;
  shortest_ = nullptr;
  components_ = nullptr;
  open_ = std::move(open);
  if (safe_ == nullptr) return;
  // Tables that a cancelled update leaves half done must not stay.
  std::unique_ptr<SafeTables> tables = std::move(safe_);
  tables->blocks.forget(tables->field.update(open_, changed));
  safe_ = std::move(tables);
}

SafeTables& PathPlanner::safe() {
  if (safe_ == nullptr) {
    const double margin = std::max(kMarginMetres / frame_.resolution, kMarginCellsAtLeast);
    safe_ = std::make_unique<SafeTables>(open_, radius_in_cells(), margin);
  }
  return *safe_;
}

const CostField& PathPlanner::field() {
  return safe().field;
}

const BitGrid& PathPlanner::passable() {
  return radius_in_cells() <= 0.5 ? open_ : field().passable();
}

ShortestPaths& PathPlanner::shortest() {
  if (shortest_ == nullptr) shortest_ = std::make_unique<ShortestPaths>(passable());
  return *shortest_;
}

uint32_t PathPlanner::component_of(Cell cell) {
  if (components_ == nullptr) components_ = std::make_unique<Components>(passable());
  return components_->of(cell);
}

std::optional<Cell> PathPlanner::passable_at(Point point) {
  const std::optional<Cell> cell = frame_.cell_at(point);
  return cell && passable().open(*cell) ? cell : std::nullopt;
}

// The robot may fit at a point and not at the centre of its cell.
std::optional<Cell> PathPlanner::cell_to_stand_for(Point point) {
  if (const std::optional<Cell> own = passable_at(point)) return own;
  if (!frame_.cell_at(point) || radius_ == 0 || clearance({&point, 1}) < radius_) return std::nullopt;
  return passable_near(point, 1.5 * frame_.resolution, 0, open_);
}

std::optional<Cell> PathPlanner::passable_near(Point point, double range, double clearance_weight,
                                               const BitGrid& walkable) {
  const std::optional<Cell> origin = frame_.cell_at(point);
  if (!origin || !walkable.open(*origin)) return std::nullopt;
  const int reach = static_cast<int>(std::min<double>(std::ceil(range / frame_.resolution), kMaxSide));
  const Rect window = rect_of(*origin).grown(reach).within(open_.rect());
  const CostField& weights = field();

  std::optional<Cell> best;
  double best_score = HUGE_VAL;
  Fence seen(window);
  std::vector<Cell> frontier{*origin};
  for (size_t i = 0; i < frontier.size(); ++i) {
    poll_cancel();
    const Cell cell = frontier[i];
    const double away = distance(frame_.centre(cell), point);
    if (i > 0 && (away > range || away >= best_score)) continue;
    const double tightness = weights.tightness(cell);
    if (weights.weight(cell) != 0 && away + clearance_weight * tightness < best_score) {
      best = cell;
      best_score = away + clearance_weight * tightness;
    }
    for (const Cell step : kStraightSteps) {
      const Cell next = cell + step;
      if (!window.contains(next) || !walkable.open(next) || seen.allows(next)) continue;
      seen.allow(next.y, next.x, next.x + 1);
      frontier.push_back(next);
    }
  }
  return best;
}

std::optional<Cell> PathPlanner::passable_near_pose(Point point, const BitGrid& walkable) {
  if (const std::optional<Cell> own = passable_at(point)) return own;
  return passable_near(point, radius_ + kPoseErrorMetres + frame_.resolution, 0, walkable);
}

std::optional<Path> PathPlanner::plan(Point start, Point goal, Mode mode) {
  if (mode == Mode::shortest) return plan_shortest(start, goal);
  const std::optional<Cell> first = cell_to_stand_for(start);
  const std::optional<Cell> last = cell_to_stand_for(goal);
  return first && last ? plan_safe(start, *first, *last, goal) : std::nullopt;
}

std::optional<Path> PathPlanner::plan_from_pose(Point start, Point goal) {
  const std::optional<Cell> first = passable_near_pose(start, open_);
  const std::optional<Cell> last = cell_to_stand_for(goal);
  return first && last ? plan_safe(start, *first, *last, goal) : std::nullopt;
}

std::optional<Path> PathPlanner::plan_shortest(Point start, Point goal) {
  const std::optional<Cell> first = passable_at(start);
  const std::optional<Cell> last = passable_at(goal);
  if (!first || !last || (components_ != nullptr && !connected(*first, *last))) return std::nullopt;
  const std::vector<Cell> bends = shortest().find(*first, *last, [&] { return connected(*first, *last); });
  if (bends.empty()) {
    component_of(*first);  // makes the next "no way" instant
    return std::nullopt;
  }
  Path path;
  path.points.reserve(bends.size());
  for (size_t i = 0; i < bends.size(); ++i) {
    path.points.push_back(frame_.centre(bends[i]));
    if (i > 0) path.length += octile(bends[i - 1], bends[i]);
  }
  path.length *= frame_.resolution;
  return path;
}

std::optional<Path> PathPlanner::plan_safe(Point start, Cell first, Cell last, Point goal,
                                           const Fence* fence) {
  if (!connected(first, last) || (fence != nullptr && !fence->window.contains(first))) return std::nullopt;
  const std::vector<Cell> cells = fence != nullptr
                                      ? cheapest_cells(field(), fence->window, first, last, fence)
                                      : safe_cells(field(), safe().blocks, first, last);
  if (cells.empty()) return std::nullopt;
  const Smoother smoother(open_, field(), radius_in_cells(), fence);
  Path path{smoother.smooth(frame_.to_grid(start), cells, frame_.to_grid(goal))};
  for (Point& point : path.points) point = frame_.to_floor(point);
  path.points.back() = goal;
  path.points.front() = start;
  path.length = length(path.points);
  return path;
}

void PathPlanner::lengths(std::span<const Point> starts, std::span<const Point> goals,
                          const std::function<void(size_t, size_t, double)>& report) {
  const auto usable = [&](std::span<const Point> points) {
    std::pair<std::vector<Cell>, std::vector<size_t>> kept;
    for (size_t i = 0; i < points.size(); ++i) {
      const std::optional<Cell> cell = passable_at(points[i]);
      if (!cell) continue;
      kept.first.push_back(*cell);
      kept.second.push_back(i);
    }
    return kept;
  };
  const auto from = usable(starts);
  const auto to = usable(goals);
  shortest().lengths(from.first, to.first, [&](size_t start, size_t goal, double cells) {
    report(from.second[start], to.second[goal], cells * frame_.resolution);
  });
}

double PathPlanner::clearance(std::span<const Point> line, Mode planned_as) const {
  // A line between cell centres cannot come nearer than half a cell, and most do so next to a bend.
  const auto beside_wall = [&](Cell cell) {
    return std::ranges::any_of(kStraightSteps, [&](Cell step) { return !open_.open(cell + step); });
  };
  for (size_t i = 1; planned_as == Mode::shortest && i < line.size(); ++i) {
    const Cell from = cell_of(frame_.to_grid(line[i - 1]));
    const Cell to = cell_of(frame_.to_grid(line[i]));
    const Cell step = step_towards(from, to);
    if (std::ranges::any_of(std::array{from, from + step, to - step, to}, beside_wall))
      return frame_.resolution / 2;
  }
  Polyline in_grid(line.begin(), line.end());
  for (Point& point : in_grid) point = frame_.to_grid(point);
  return grid::clearance(open_, in_grid) * frame_.resolution;
}

double PathPlanner::safe_cost(std::span<const Point> line) {
  Polyline in_grid(line.begin(), line.end());
  for (Point& point : in_grid) {
    if (!frame_.cell_at(point)) return HUGE_VAL;
    point = frame_.to_grid(point);
  }
  return Smoother(open_, field(), radius_in_cells()).cost(in_grid) * frame_.resolution;
}

size_t PathPlanner::bytes() const {
  const auto of = [](const auto& part) { return part != nullptr ? part->bytes() : 0; };
  return open_.bytes() + of(components_) + of(shortest_) + of(safe_);
}

}  // namespace errand::grid
