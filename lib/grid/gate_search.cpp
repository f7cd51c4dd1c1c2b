// A* over the gates of nested blocks, after HPA* (Botea, Mueller and Schaeffer, 2004).

#include "lib/grid/gate_search.h"

#include <optional>

#include "lib/base/search_state.h"

namespace errand::grid {
namespace {

// Stored costs are rounded up. An estimate that is raised by more keeps the search from spreading over the
// many equal ways across open floor.
constexpr double kEstimateFactor = 1.003;
// The cost from which a path goes on to the next level. On shorter ones the detour to that level's few gates
// would matter, and so would the time to make its blocks.
constexpr std::array<double, Square::kLevels> kMostCostAtLevel{512, 1536, HUGE_VAL};
// No block serves within this share of its side from an end, where a detour is at its sharpest.
constexpr double kSidesFromAnEnd = 0.125;

// Numbers cells in the order that a search meets them, so that its memory does not grow with the floor.
class GateNumbers {
 public:
  void clear() {
    for (const uint32_t key : keys_) {
      for (size_t at = home(key); slots_[at].key != kVacant; at = next(at)) slots_[at].key = kVacant;
    }
    keys_.clear();
  }

  uint32_t of(Cell cell) {
    const auto key = static_cast<uint32_t>(cell.y << 16 | cell.x);
    const Slot& slot = slot_for(key);
    return slot.key == key ? slot.number : add(key);
  }
  Cell cell(uint32_t number) const {
    return {static_cast<int>(keys_[number] & 0xffff), static_cast<int>(keys_[number] >> 16)};
  }

 private:
  static constexpr uint32_t kVacant = UINT32_MAX;
  static constexpr size_t kSlotsPerKey = 4;
  struct Slot {
    uint32_t key = kVacant;
    uint32_t number = 0;
  };

  // Fibonacci hashing.
  size_t home(uint32_t key) const { return (key * 0x9e3779b97f4a7c15) >> (64 - bits_); }
  size_t next(size_t at) const { return (at + 1) & (slots_.size() - 1); }
  Slot& slot_for(uint32_t key) {
    size_t at = home(key);
    while (slots_[at].key != key && slots_[at].key != kVacant) at = next(at);
    return slots_[at];
  }
  [[gnu::noinline]] uint32_t add(uint32_t key) {
    const auto number = static_cast<uint32_t>(keys_.size());
    if (keys_.size() * kSlotsPerKey >= slots_.size()) {
      slots_ = std::vector<Slot>(slots_.size() * 2);
      ++bits_;
      for (uint32_t i = 0; i < number; ++i) slot_for(keys_[i]) = {keys_[i], i};
    }
    keys_.push_back(key);
    slot_for(key) = {key, number};
    return number;
  }

  int bits_ = 10;
  std::vector<Slot> slots_ = std::vector<Slot>(size_t{1} << bits_);
  std::vector<uint32_t> keys_;
};

class GateSearch {
 public:
  using Node = SearchState::Node;

  GateSearch(Blocks& blocks, Cell start, Cell goal) : blocks_(blocks), goal_(goal) {
    numbers_.clear();
    offer(start, 0, SearchState::kNone, kNowhere);
  }

  // The next gate to go on from, or nothing at the goal or where there is none left.
  std::optional<Cell> take() {
    here_ = state_.take();
    if (here_ == SearchState::kNone || numbers_.cell(here_) == goal_) return std::nullopt;
    return numbers_.cell(here_);
  }
  double cost() const { return state_.cost(here_); }

  void hop(Cell to, const Square& across, double step) { offer(to, cost() + step, here_, across); }

  // To the other gates of a block, if it has one here. Returns that one's index, or the gate count.
  int cross(const Square& square) {
    const Block block = blocks_.at(square);
    // The gate before has offered them all, and for no more.
    if (square == scratch_.reached_across[here_]) return block.gate_count();
    const int gate = block.index_of(numbers_.cell(here_) - square.corner);
    if (gate == block.gate_count()) return gate;
    const double so_far = cost();
    block.for_each_way(gate, [&](int to, float step) {
      offer(square.corner + block.gate(to), so_far + step, here_, square);
    });
    return gate;
  }

  std::vector<Hop> hops() const {
    std::vector<Hop> hops;
    const std::vector<Node> trail = state_.trail(here_);
    for (size_t i = 1; i < trail.size(); ++i) {
      hops.push_back({numbers_.cell(trail[i]), scratch_.reached_across[trail[i]],
                      state_.cost(trail[i]) - state_.cost(trail[i - 1])});
    }
    return hops;
  }

 private:
  static constexpr Square kNowhere{-1, {}};
  struct Scratch {
    GateNumbers numbers;
    std::vector<Square> reached_across;
  };
  static Scratch& shared_scratch() {
    thread_local Scratch scratch;
    return scratch;
  }

  [[gnu::always_inline]] void offer(Cell cell, double cost_there, Node from, const Square& across) {
    const Node node = numbers_.of(cell);
    if (node >= room_) make_room();
    if (cost_there < state_.cost(node)) improve(node, cell, cost_there, from, across);
  }
  [[gnu::noinline]] void improve(Node node, Cell cell, double cost_there, Node from, const Square& across) {
    if (!state_.was_taken(node) &&
        state_.offer(node, cost_there, from, [&] { return octile(cell, goal_) * kEstimateFactor; }))
      scratch_.reached_across[node] = across;
  }
  [[gnu::noinline]] void make_room() {
    room_ += 1024;
    state_.allow(room_);
    if (scratch_.reached_across.size() < room_) scratch_.reached_across.resize(room_);
  }

  Blocks& blocks_;
  Cell goal_;
  SearchState& state_ = SearchState::begin(0);
  Scratch& scratch_ = shared_scratch();
  GateNumbers& numbers_ = scratch_.numbers;
  size_t room_ = 0;
  Node here_ = SearchState::kNone;
};

// Calls `visit(square)` for the one to four blocks of that level whose outlines hold the gate.
template <typename Visit>
void for_each_square_at(Cell gate, int level, Visit visit) {
  const Square own = Square::around(gate, level);
  for (int y = own.corner.y; y >= 0 && y + own.side() >= gate.y; y -= own.side()) {
    for (int x = own.corner.x; x >= 0 && x + own.side() >= gate.x; x -= own.side())
      visit(Square{level, {x, y}});
  }
}

// One end of a path, and its costs to the gates of the smallest block round it.
struct PathEnd {
  Cell cell;
  Square square;
  std::vector<float> costs;

  PathEnd(const CostField& field, Blocks& blocks, Cell where)
      : cell(where),
        square(Square::around(where, 0)),
        costs(costs_to_gates(field, blocks.at(square), where)) {}
};

// Nothing once the path is known to be long enough for a higher level.
std::optional<std::vector<Hop>> hops_up_to(int top, Blocks& blocks, const PathEnd& start,
                                           const PathEnd& goal) {
  const auto widest_without_an_end = [&](const Square& smallest) {
    for (int level = top; level > 0; --level) {
      const Square wide = Square::around(smallest.corner, level);
      const Rect near = wide.rect().grown(static_cast<int>(kSidesFromAnEnd * wide.side()));
      if (!near.contains(start.cell) && !near.contains(goal.cell)) return wide;
    }
    return smallest;
  };

  GateSearch search(blocks, start.cell, goal.cell);
  while (const std::optional<Cell> gate = search.take()) {
    if (search.cost() + octile(*gate, goal.cell) > kMostCostAtLevel[top]) return std::nullopt;
    for (int i = 0; *gate == start.cell && i < std::ssize(start.costs); ++i) {
      if (start.costs[i] < Block::kFar)
        search.hop(start.square.corner + blocks.at(start.square).gate(i), start.square, start.costs[i]);
    }
    std::array<Square, 4> crossed;
    auto* end = crossed.begin();
    for_each_square_at(*gate, 0, [&](const Square& smallest) {
      const Square square = widest_without_an_end(smallest);
      if (std::find(crossed.begin(), end, square) != end) return;
      *end++ = square;
      const int index = search.cross(square);
      if (square == goal.square && index < std::ssize(goal.costs) && goal.costs[index] < Block::kFar)
        search.hop(goal.cell, square, goal.costs[index]);
    });
  }
  return search.hops();
}

}  // namespace

std::vector<Hop> find_hops(const CostField& field, Blocks& blocks, Cell start, Cell goal) {
  const PathEnd first(field, blocks, start);
  const PathEnd last(field, blocks, goal);
  for (int top = 0;; ++top) {
    if (auto hops = hops_up_to(top, blocks, first, last)) return std::move(*hops);
  }
}

std::vector<Hop> split_hop(Blocks& blocks, Cell from, const Hop& hop) {
  GateSearch search(blocks, from, hop.to);
  while (const std::optional<Cell> gate = search.take()) {
    for_each_square_at(*gate, hop.across.level - 1, [&](const Square& part) {
      if (Square::around(part.corner, hop.across.level) == hop.across) search.cross(part);
    });
  }
  return search.hops();
}

}  // namespace errand::grid
