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

}  // namespace

Smoother::Smoother(const BitGrid& open, const CostField& field, double radius, const Fence* fence)
    : open_(open),
      field_(field),
      fence_(fence),
      radius_(std::max(radius, kLeastClearance)),
      roomy_weight_(field.roomy_weight()) {}

int Smoother::weight_for_a_line(Cell cell) const {
  if (fence_ != nullptr && !fence_->allows(cell)) return 0;
  // The robot may fit on the line and not at the cell's centre; the exact check of the clearance decides.
  const int weight = field_.weight(cell);
  return weight == 0 && open_.open(cell.x, cell.y) ? CostField::kMostWeight : weight;
}

// The exact integral: it does not change when a line is cut in two, and from centre to centre it is the cost
// of a step. It walks the segment's longer axis, here called x, where each column holds one or two of its
// cells.
template <bool Steep>
double Smoother::cost_by_columns(Point a, Point b, double most) const {
  Point from = Steep ? Point{a.y, a.x} : a;
  Point to = Steep ? Point{b.y, b.x} : b;
  if (from.x > to.x) std::swap(from, to);
  if (to.x - from.x <= kRounding) return 0;
  const double slope = (to.y - from.y) / (to.x - from.x);
  const double cost_per_weight = std::sqrt(1 + slope * slope) / CostField::kUnitWeight;
  // Touching a cell at its corner does not count.
  const double inwards = slope > 0 ? kRounding : slope < 0 ? -kRounding : 0;
  const double most_excess = most / cost_per_weight - (to.x - from.x) * CostField::kUnitWeight;
  const auto cell = [](int column, int row) { return Steep ? Cell{row, column} : Cell{column, row}; };

  double excess = 0;
  int heaviest = CostField::kUnitWeight;
  double left = from.x;
  double left_y = from.y;
  const int last = static_cast<int>(to.x - kRounding);
  for (int column = static_cast<int>(from.x + kRounding); column <= last; ++column) {
    const double right = column < last ? column + 1 : to.x;
    const double right_y = from.y + (right - from.x) * slope;
    const int row_in = static_cast<int>(left_y + inwards);
    const int row_out = static_cast<int>(right_y - inwards);
    if (fence_ != nullptr || field_.weight(cell(column, row_in)) != CostField::kUnitWeight ||
        field_.weight(cell(column, row_out)) != CostField::kUnitWeight) {
      const int in = weight_for_a_line(cell(column, row_in));
      const int out = weight_for_a_line(cell(column, row_out));
      const double border =
          in == out ? right : std::clamp(left + (std::max(row_in, row_out) - left_y) / slope, left, right);
      excess +=
          (in - CostField::kUnitWeight) * (border - left) + (out - CostField::kUnitWeight) * (right - border);
      if (in == 0 || out == 0 || excess > most_excess) return HUGE_VAL;
      heaviest = std::max({heaviest, in, out});
    }
    left = right;
    left_y = right_y;
  }
  if (heaviest > roomy_weight_ && clearance(open_, a, b, radius_) < radius_ - kRounding) return HUGE_VAL;
  return (excess + (to.x - from.x) * CostField::kUnitWeight) * cost_per_weight;
}

double Smoother::cost(Point a, Point b, double most) const {
  return std::abs(b.y - a.y) > std::abs(b.x - a.x) ? cost_by_columns<true>(a, b, most)
                                                   : cost_by_columns<false>(a, b, most);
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
      if (to >= line.size()) return false;
      const double most = (cost_to[to] - cost_to[anchor]) * kNoDearer;
      return cost(line[anchor], line[to], most) <= most;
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
