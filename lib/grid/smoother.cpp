#include "lib/grid/smoother.h"

#include "lib/base/cancel.h"
#include "lib/grid/clearance.h"

namespace errand::grid {
namespace {

// Even a point keeps as far from a wall as the centre of the cell beside it does.
constexpr double kLeastClearance = 0.5;
constexpr double kRounding = 1e-9;
// A straighter line is worth this much more.
constexpr double kNoDearer = 1.002;
constexpr double kSharpestBend = 0.35;
constexpr double kLongestRounding = 10;

// Where a segment crosses the borders between cells along one axis, in shares of its length.
struct Crossings {
  double spacing;
  double next;
  int step;

  Crossings(double from, double to)
      : spacing(1 / std::abs(to - from)),
        next(from == to ? HUGE_VAL : std::abs(std::floor(from) + (to > from ? 1 : 0) - from) * spacing),
        step(to > from ? 1 : -1) {}

  int pass() {
    next += spacing;
    return step;
  }
};

}  // namespace

Smoother::Smoother(const BitGrid& open, const CostField& field, double radius, const Fence* fence)
    : open_(open),
      field_(field),
      fence_(fence),
      radius_(std::max(radius, kLeastClearance)),
      roomy_weight_(field.roomy_weight()) {}

// The exact integral, cell by cell: it does not change when a line is cut in two, and from centre to
// centre it is the cost of a step.
double Smoother::cost(Point a, Point b) const {
  Cell at = cell_of(a);
  Crossings columns(a.x, b.x);
  Crossings rows(a.y, b.y);
  double sum = 0;
  int heaviest = 0;
  for (double done = 0; done < 1 - kRounding;) {
    const double until = std::min({columns.next, rows.next, 1.0});
    if (until - done > kRounding) {
      int weight = field_.weight(at);
      if (fence_ != nullptr && !fence_->allows(at)) return HUGE_VAL;
      // The robot may fit on the line and not at the cell's centre; the exact check below decides.
      if (weight == 0 && !open_.open(at.x, at.y)) return HUGE_VAL;
      if (weight == 0) weight = CostField::kMostWeight;
      sum += weight * (until - done);
      heaviest = std::max(heaviest, weight);
    }
    done = until;
    if (columns.next < rows.next) {
      at.x += columns.pass();
    } else {
      at.y += rows.pass();
    }
  }
  if (heaviest > roomy_weight_ && clearance(open_, a, b, radius_) < radius_ - kRounding) return HUGE_VAL;
  return sum * distance(a, b) / CostField::kUnitWeight;
}

double Smoother::cost(std::span<const Point> line) const {
  double total = 0;
  for (size_t i = 1; i < line.size(); ++i) total += cost(line[i - 1], line[i]);
  return total;
}

// From each anchor, doubles the stride until a shortcut fails and then halves it back.
Polyline Smoother::straightened(const Polyline& line) const {
  std::vector<double> cost_to{0};
  for (size_t i = 1; i < line.size(); ++i) {
    poll_cancel();
    const double own = cost(line[i - 1], line[i]);
    const double tight = distance(line[i - 1], line[i]) * CostField::kMostWeight / CostField::kUnitWeight;
    cost_to.push_back(cost_to.back() + std::min(own, tight));
  }
  Polyline straight{line.front()};
  for (size_t anchor = 0; anchor + 1 < line.size();) {
    const auto shortcut = [&](size_t to) {
      poll_cancel();
      return to < line.size() && cost(line[anchor], line[to]) <= (cost_to[to] - cost_to[anchor]) * kNoDearer;
    };
    size_t reached = anchor + 1;
    size_t stride = 1;
    for (; shortcut(reached + stride); stride *= 2) reached += stride;
    for (stride /= 2; stride > 0; stride /= 2) {
      if (shortcut(reached + stride)) reached += stride;
    }
    straight.push_back(line[reached]);
    anchor = reached;
  }
  return straight;
}

Polyline Smoother::rounded(const Polyline& line) const {
  Polyline round{line.front()};
  for (size_t i = 1; i + 1 < line.size(); ++i) {
    poll_cancel();
    const Point corner = line[i];
    const Point back = line[i - 1] - corner;
    const Point ahead = line[i + 1] - corner;
    const int pieces =
        static_cast<int>(std::abs(std::atan2(cross(back, ahead), -dot(back, ahead))) / kSharpestBend);
    Polyline curve{corner};
    for (double size = std::min({norm(back) / 2.01, norm(ahead) / 2.01, kLongestRounding});
         pieces > 0 && size > 0.1; size /= 2) {
      const Point in = corner + back * (size / norm(back));
      const Point out = corner + ahead * (size / norm(ahead));
      Polyline tried;
      for (int k = 0; k <= pieces; ++k) {
        const double t = static_cast<double>(k) / pieces;
        tried.push_back(in * ((1 - t) * (1 - t)) + corner * (2 * t * (1 - t)) + out * (t * t));
      }
      const double curved = cost(tried);
      if (curved < HUGE_VAL && curved <= (cost(in, corner) + cost(corner, out)) * kNoDearer) {
        curve = std::move(tried);
        break;
      }
    }
    round.insert(round.end(), curve.begin(), curve.end());
  }
  round.push_back(line.back());
  return round;
}

Polyline Smoother::smooth(Point start, const std::vector<Cell>& cells, Point goal) const {
  if (start == goal) return {start};
  Polyline line{start};
  const auto add = [&](Point p) {
    if (distance(p, line.back()) > kRounding) line.push_back(p);
  };
  for (size_t i = 0; i < cells.size(); ++i) {
    const bool bends = i == 0 || i + 1 == cells.size() || cells[i] - cells[i - 1] != cells[i + 1] - cells[i];
    if (bends || i % 4 == 0) add(middle_of(cells[i]));
  }
  add(goal);
  return line.size() < 2 ? line : rounded(straightened(straightened(line)));
}

}  // namespace errand::grid
