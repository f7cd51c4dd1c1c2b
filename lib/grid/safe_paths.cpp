#include "lib/grid/safe_paths.h"

#include "lib/base/search_state.h"
#include "lib/grid/cheapest_cells.h"

namespace errand::grid {
namespace {

using Node = SearchState::Node;

constexpr int kSide = Block::kSide;
// A block numbers the gates on its bottom and left sides.
constexpr int kSlots = 2 * kSide;
// Up to this cost the detour to a gate would matter, and the exact search is quick.
constexpr double kShortPathCost = 64;
// Where the field changes within a few cells, a gate stands badly for its neighbours, and a path through
// clutter must be longer for that to even out.
constexpr double kRoughBelowMargin = 10;
constexpr double kClutteredCostPerCell = 1.1;
constexpr double kShortClutteredPathCost = 500;
// How far before a gate its second search starts, and how far that may stray.
constexpr size_t kEasedCells = 12;
constexpr int kEasingRoom = 3;

Cell corner_of(Cell cell) {
  return {cell.x & -kSide, cell.y & -kSide};
}

}  // namespace

SafePaths::SafePaths(const CostField& field)
    : field_(field),
      across_(field.passable().width() / kSide + 1),
      up_(field.passable().height() / kSide + 1),
      blocks_(static_cast<size_t>(across_) * up_) {}

void SafePaths::forget(const Rect& changed) {
  for (int y = std::max(changed.y0 - 1, 0) / kSide; y <= (changed.y1 - 1) / kSide; ++y) {
    poll_cancel();
    for (int x = std::max(changed.x0 - 1, 0) / kSide; x <= (changed.x1 - 1) / kSide; ++x) {
      std::unique_ptr<Block>& block = blocks_[static_cast<size_t>(y) * across_ + x];
      if (block != nullptr) block_bytes_ -= block->bytes();
      block = nullptr;
    }
  }
}

const Block& SafePaths::block_at(Cell corner) {
  std::unique_ptr<Block>& block = blocks_[static_cast<size_t>(corner.y / kSide) * across_ + corner.x / kSide];
  if (block == nullptr) {
    poll_cancel();
    block = std::make_unique<Block>(field_, corner);
    block_bytes_ += block->bytes();
  }
  return *block;
}

SafePaths::Outline SafePaths::coarse_search(Cell start, Cell goal) {
  const auto node_of = [&](Cell gate) {
    const auto x = static_cast<Node>(gate.x);
    const auto y = static_cast<Node>(gate.y);
    return (y / kSide * across_ + x / kSide) * kSlots + (y % kSide == 0 ? x % kSide : kSide + y % kSide);
  };
  const auto gate_of = [&](Node node) {
    const auto slot = static_cast<int>(node % kSlots);
    const auto block = static_cast<int>(node / kSlots);
    return Cell{block % across_ * kSide, block / across_ * kSide} +
           (slot < kSide ? Cell{slot, 0} : Cell{0, slot - kSide});
  };
  const auto goal_node = static_cast<Node>(blocks_.size() * kSlots);
  SearchState& search = SearchState::begin(goal_node + 1);
  const auto offer = [&](Cell gate, double cost, Node from) {
    search.offer(node_of(gate), cost, from, [&] { return octile(gate, goal); });
  };

  const Block& first = block_at(corner_of(start));
  const std::vector<double> from_start = first.costs_from(field_, corner_of(start), start);
  const std::vector<double> to_goal = block_at(corner_of(goal)).costs_from(field_, corner_of(goal), goal);
  for (int i = 0; i < first.gate_count(); ++i) {
    if (from_start[i] >= 0) offer(corner_of(start) + first.gate(i), from_start[i], SearchState::kNone);
  }

  for (Node node = search.take(); node != SearchState::kNone; node = search.take()) {
    const double cost = search.cost(node);
    if (node == goal_node) {
      Outline outline{{start}, cost};
      for (const Node passed : search.trail(search.parent(node))) outline.cells.push_back(gate_of(passed));
      outline.cells.push_back(goal);
      return outline;
    }
    const Cell gate = gate_of(node);
    const Cell own = corner_of(gate);
    for (int y = own.y; y >= 0 && y + kSide >= gate.y; y -= kSide) {
      for (int x = own.x; x >= 0 && x + kSide >= gate.x; x -= kSide) {
        const Cell corner{x, y};
        const Block& block = block_at(corner);
        const int here = block.index_of(gate - corner);
        if (corner == corner_of(goal) && to_goal[here] >= 0) {
          search.offer(goal_node, cost + to_goal[here], node, [] { return 0.0; });
        }
        for (int i = 0; i < block.gate_count(); ++i) {
          const double step = i == here ? -1 : block.cost(here, i);
          if (step >= 0) offer(corner + block.gate(i), cost + step, node);
        }
      }
    }
  }
  return {};
}

std::vector<Cell> SafePaths::hop(Cell from, Cell to) const {
  // Two cells on one side have a block to either hand, and the way may lead through each.
  const Cell low{std::min(from.x, to.x), std::min(from.y, to.y)};
  const Cell high{std::max(from.x, to.x), std::max(from.y, to.y)};
  const Cell before_high = corner_of({std::max(high.x - 1, 0), std::max(high.y - 1, 0)});
  const Rect window = Block::window(field_, corner_of(low)).joined(Block::window(field_, before_high));
  return cheapest_cells(field_, window, from, to);
}

// A gate is seldom quite on the best way, so the cells before and after it are searched once more.
void SafePaths::ease(std::vector<Cell>& cells, size_t from) const {
  Rect window;
  bool weighted = false;
  for (size_t i = from; i < cells.size(); ++i) {
    window = window.joined(rect_of(cells[i]));
    weighted |= field_.weight(cells[i]) > CostField::kUnitWeight;
  }
  if (!weighted) return;  // in the open, smoothing does better
  const std::vector<Cell> eased = cheapest_cells(
      field_, window.grown(kEasingRoom).within(field_.passable().rect()), cells[from], cells.back());
  cells.resize(from);
  cells.insert(cells.end(), eased.begin(), eased.end());
}

std::vector<Cell> SafePaths::follow(const std::vector<Cell>& outline) const {
  std::vector<Cell> cells{outline.front()};
  for (size_t i = 1; i < outline.size(); ++i) {
    poll_cancel();
    const size_t gate = cells.size() - 1;
    const std::vector<Cell> onwards = hop(outline[i - 1], outline[i]);
    if (onwards.empty()) return {};
    const auto middle =
        i + 1 < outline.size() ? onwards.begin() + 1 + std::ssize(onwards) / 2 : onwards.end();
    cells.insert(cells.end(), onwards.begin() + 1, middle);
    if (i > 1) ease(cells, gate - std::min(gate, kEasedCells));
    cells.insert(cells.end(), middle, onwards.end());
  }
  return cells;
}

bool SafePaths::is_short(const Outline& outline) const {
  if (outline.cost <= kShortPathCost) return true;
  if (field_.margin() >= kRoughBelowMargin || outline.cost > kShortClutteredPathCost) return false;
  double cells = 0;
  for (size_t i = 1; i < outline.cells.size(); ++i) cells += octile(outline.cells[i - 1], outline.cells[i]);
  return outline.cost >= kClutteredCostPerCell * cells;
}

std::vector<Cell> SafePaths::find(Cell start, Cell goal) {
  const Outline outline = coarse_search(start, goal);
  // Without an outline the two may still share a pocket of one block.
  if (outline.cells.empty() || is_short(outline) || corner_of(start) == corner_of(goal)) {
    const int reach =
        outline.cells.empty() ? kSide : static_cast<int>(std::min<double>(outline.cost / 2 + 1, kMaxSide));
    const Rect window = rect_of(start).joined(rect_of(goal)).grown(reach).within(field_.passable().rect());
    return cheapest_cells(field_, window, start, goal);
  }
  return follow(outline.cells);
}

}  // namespace errand::grid
