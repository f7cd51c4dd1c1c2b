#include "lib/grid/safe_paths.h"

#include "lib/base/cancel.h"
#include "lib/grid/cheapest_cells.h"
#include "lib/grid/gate_search.h"

namespace errand::grid {
namespace {

// Up to this cost the detour to a gate would matter, and the exact search is quick.
constexpr double kShortPathCost = 64;
// Where the field changes within a few cells, a gate stands badly for its neighbours, and a path through
// clutter must be longer for that to even out.
constexpr double kRoughBelowMargin = 10;
constexpr double kClutteredCostPerCell = 1.1;
constexpr double kShortClutteredPathCost = 500;
// How far to each side of a gate its second search reaches, and how far that may stray.
constexpr size_t kEasedCellsBefore = 12;
constexpr size_t kEasedCellsAfter = 9;
constexpr int kEasingRoom = 3;

// Fills in hops, one after the other.
class Trail {
 public:
  Trail(const CostField& field, Blocks& blocks, Cell start) : field_(field), blocks_(blocks), cells_{start} {}

  bool follow(const std::vector<Hop>& hops) {
    return !hops.empty() && std::ranges::all_of(hops, [&](const Hop& hop) { return follow(hop); });
  }
  std::vector<Cell> cells() && { return std::move(cells_); }

 private:
  bool follow(const Hop& hop) {
    poll_cancel();
    const size_t gate = cells_.size() - 1;
    if (!go_directly(hop, true) && !go_directly(hop, false)) {
      if (hop.across.level > 0) return follow(split_hop(blocks_, cells_.back(), hop));
      const std::vector<Cell> found =
          cheapest_cells(field_, hop.across.rect().within(field_.passable().rect()), cells_.back(), hop.to);
      if (found.empty()) return false;
      cells_.insert(cells_.end(), found.begin() + 1, found.end());
    }
    if (gate > 0)
      ease(gate - std::min(gate, kEasedCellsBefore), std::min(gate + kEasedCellsAfter, cells_.size() - 1));
    return true;
  }

  // Most hops are a straight run and a diagonal one, and need no search if that is as cheap as was promised.
  bool go_directly(const Hop& hop, bool diagonal_first) {
    const size_t before = cells_.size();
    double spare = hop.cost + Block::kFinestUnit;
    for (Cell at = cells_.back(); at != hop.to && spare >= 0; cells_.push_back(at)) {
      const int wider_by = std::abs(hop.to.x - at.x) - std::abs(hop.to.y - at.y);
      Cell step = step_towards(at, hop.to);
      if (!diagonal_first && wider_by != 0) (wider_by > 0 ? step.y : step.x) = 0;
      const Cell next = at + step;
      const int weight = field_.weight(next);
      const bool diagonal = step.x != 0 && step.y != 0;
      spare -= (field_.weight(at) + weight) * (diagonal ? kDiagonalShare : kStraightShare);
      if (weight == 0 ||
          (diagonal && (field_.weight({next.x, at.y}) == 0 || field_.weight({at.x, next.y}) == 0)))
        spare = -1;
      at = next;
    }
    if (spare < 0) cells_.resize(before);
    return spare >= 0;
  }

  // A gate is seldom quite on the best way, so the cells before and after it are searched once more.
  void ease(size_t first, size_t last) {
    Rect window;
    bool weighted = false;
    for (size_t i = first; i <= last; ++i) {
      window = window.joined(rect_of(cells_[i]));
      weighted |= field_.weight(cells_[i]) > CostField::kUnitWeight;
    }
    if (!weighted) return;  // in the open, smoothing does better
    const std::vector<Cell> eased = cheapest_cells(
        field_, window.grown(kEasingRoom).within(field_.passable().rect()), cells_[first], cells_[last]);
    const auto begin = cells_.begin() + static_cast<ptrdiff_t>(first);
    cells_.insert(cells_.erase(begin, begin + static_cast<ptrdiff_t>(last - first + 1)), eased.begin(),
                  eased.end());
  }

  const CostField& field_;
  Blocks& blocks_;
  std::vector<Cell> cells_;
};

}  // namespace

std::vector<Cell> safe_cells(const CostField& field, Blocks& blocks, Cell start, Cell goal) {
  const std::vector<Hop> hops = find_hops(field, blocks, start, goal);
  double cost = 0;
  double cells = 0;
  for (size_t i = 0; i < hops.size(); ++i) {
    cost += hops[i].cost;
    cells += octile(i > 0 ? hops[i - 1].to : start, hops[i].to);
  }
  const bool is_short_in_clutter = field.margin() < kRoughBelowMargin && cost <= kShortClutteredPathCost &&
                                   cost >= kClutteredCostPerCell * cells;
  // Without hops the two may still share a pocket of one block.
  if (cost <= kShortPathCost || is_short_in_clutter || Square::around(start, 0) == Square::around(goal, 0)) {
    const int reach =
        hops.empty() ? Square::side_at(0) : static_cast<int>(std::min<double>(cost / 2 + 1, kMaxSide));
    const Rect window = rect_of(start).joined(rect_of(goal)).grown(reach).within(field.passable().rect());
    return cheapest_cells(field, window, start, goal);
  }
  Trail trail(field, blocks, start);
  return trail.follow(hops) ? std::move(trail).cells() : std::vector<Cell>();
}

}  // namespace errand::grid
