#include "lib/grid/shortest_paths.h"

#include <optional>
#include <unordered_map>

namespace errand::grid {
namespace {

constexpr size_t kKeptBytesPerCell = 2;
constexpr size_t kKeptBytesAtLeast = 16384;
constexpr int kExpansionsBeforeDoubt = 1000;

size_t hash_of(Cell cell) {
  return (static_cast<uint64_t>(cell.y) << 16 | cell.x) * 0x9e3779b97f4a7c15 >> 32;
}

void append_bend(std::vector<Cell>& bends, Cell next) {
  const size_t count = bends.size();
  if (count >= 1 && bends.back() == next) return;
  if (count >= 2 && step_towards(bends[count - 2], bends.back()) == step_towards(bends.back(), next))
    bends.pop_back();
  bends.push_back(next);
}

void append_diagonal_first(std::vector<Cell>& bends, Cell to) {
  const Cell from = bends.back();
  const Cell step = step_towards(from, to);
  const int diagonal = std::min(std::abs(to.x - from.x), std::abs(to.y - from.y));
  append_bend(bends, {from.x + step.x * diagonal, from.y + step.y * diagonal});
  append_bend(bends, to);
}

}  // namespace

ShortestPaths::ShortestPaths(const BitGrid& open)
    : scanner_(open),
      byte_budget_(scanner_.bytes() + std::max(open.rect().size() * kKeptBytesPerCell, kKeptBytesAtLeast)) {
  forget();
}

size_t ShortestPaths::bytes() const {
  return scanner_.bytes() + points_.capacity() * sizeof(JumpPoint) + slots_.size() * sizeof(Node) +
         scans_.capacity() * sizeof(Scan) + edges_.capacity() * sizeof(Edge);
}

void ShortestPaths::forget() {
  points_ = std::vector<JumpPoint>(2);
  slots_ = std::vector<Node>(64);
  scans_ = std::vector<Scan>(1);
  edges_ = std::vector<Edge>();
}

ShortestPaths::Node ShortestPaths::node_at(Cell cell) {
  const auto slot_for = [&](std::vector<Node>& slots, Cell wanted) -> Node& {
    size_t at = hash_of(wanted) & (slots.size() - 1);
    while (slots[at] != 0 && points_[slots[at]].cell != wanted) at = (at + 1) & (slots.size() - 1);
    return slots[at];
  };
  if (2 * points_.size() > slots_.size()) {
    std::vector<Node> larger = large_vector<Node>(2 * slots_.size());
    for (Node node = kGoal + 1; node < points_.size(); ++node) {
      if (node % 4096 == 0) poll_cancel();
      slot_for(larger, points_[node].cell) = node;
    }
    slots_ = std::move(larger);
  }
  Node& slot = slot_for(slots_, cell);
  if (slot == 0) {
    points_.push_back({cell});
    slot = static_cast<Node>(points_.size() - 1);
  }
  return slot;
}

void ShortestPaths::begin_at(Cell start) {
  points_[kStart].cell = start;
  found_.clear();
  start_edges_.clear();
  scans_[0].seen = scanner_.scan(start, JumpScanner::kFromNowhere, found_);
  for (const auto& jump : found_)
    start_edges_.push_back({node_at(jump.cell), static_cast<uint32_t>(jump.arrival)});
}

uint32_t ShortestPaths::scan_of(Node node) {
  if (node == kStart) return 0;
  const int arrival = points_[node].arrival;
  if (const uint32_t known = points_[node].scan_after_arrival[arrival]; known != 0) return known;

  poll_cancel();
  found_.clear();
  const Rect seen = scanner_.scan(points_[node].cell, arrival, found_);
  const auto first = static_cast<uint32_t>(edges_.size());
  for (const auto& jump : found_) edges_.push_back({node_at(jump.cell), static_cast<uint32_t>(jump.arrival)});
  scans_.push_back({first, static_cast<uint32_t>(edges_.size()), seen});
  return points_[node].scan_after_arrival[arrival] = static_cast<uint32_t>(scans_.size() - 1);
}

template <typename Estimate>
void ShortestPaths::relax(SearchState& search, Node node, const Scan& scan, Estimate estimate) {
  search.allow(points_.size());
  const Cell from = points_[node].cell;
  const double cost = search.cost(node);
  const std::span<const Edge> edges =
      node == kStart ? std::span(start_edges_)
                     : std::span(edges_).subspan(scan.first_edge, scan.end_edge - scan.first_edge);
  for (const Edge edge : edges) {
    JumpPoint& to = points_[edge.to];
    if (search.offer(edge.to, cost + octile(from, to.cell), node, [&] { return estimate(to.cell); })) {
      to.arrival = edge.arrival;
    }
  }
}

std::vector<Cell> ShortestPaths::find(Cell start, Cell goal, const std::function<bool()>& connected) {
  std::vector<Cell> bends;
  begin_at(start);
  points_[kGoal].cell = goal;
  SearchState& search = SearchState::begin(points_.size());
  const auto arrived = [] { return 0.0; };
  search.offer(kStart, 0, SearchState::kNone, arrived);
  int expansions = 0;
  for (Node node = search.take(); node != SearchState::kNone; node = search.take()) {
    if (node == kGoal) {
      bends.reserve(64);
      bends.push_back(start);
      for (const Node passed : search.trail(kGoal)) append_diagonal_first(bends, points_[passed].cell);
      break;
    }
    if (++expansions == kExpansionsBeforeDoubt && !connected()) break;
    const uint32_t scan = scan_of(node);
    const Cell cell = points_[node].cell;
    if (scans_[scan].seen.contains(goal) && scanner_.sees(cell, goal)) {
      search.offer(kGoal, search.cost(node) + octile(cell, goal), node, arrived);
    } else {
      relax(search, node, scans_[scan], [&](Cell reached) { return octile(reached, goal); });
    }
  }
  if (bytes() > byte_budget_) forget();
  return bends;
}

void ShortestPaths::lengths(std::span<const Cell> starts, std::span<const Cell> goals,
                            const std::function<void(size_t, size_t, double)>& report) {
  std::vector<std::optional<std::vector<uint32_t>>> goals_in_sight;  // by scan
  std::vector<double> best(goals.size());
  for (size_t start = 0; start < starts.size(); ++start) {
    begin_at(starts[start]);
    std::fill(best.begin(), best.end(), HUGE_VAL);
    size_t unreached = goals.size();
    double enough = 0;
    SearchState& search = SearchState::begin(points_.size());
    search.offer(kStart, 0, SearchState::kNone, [] { return 0.0; });
    for (Node node = search.take(); node != SearchState::kNone; node = search.take()) {
      if (unreached == 0 && search.cost(node) >= enough) break;
      const uint32_t scan = scan_of(node);
      const Cell cell = points_[node].cell;
      goals_in_sight.resize(scans_.size());
      if (node == kStart || !goals_in_sight[scan]) {
        poll_cancel();
        goals_in_sight[scan].emplace();
        for (uint32_t goal = 0; goal < goals.size(); ++goal) {
          if (scans_[scan].seen.contains(goals[goal]) && scanner_.sees(cell, goals[goal]))
            goals_in_sight[scan]->push_back(goal);
        }
      }
      for (const uint32_t goal : *goals_in_sight[scan]) {
        const double through_here = search.cost(node) + octile(cell, goals[goal]);
        if (best[goal] == HUGE_VAL) {
          --unreached;
          enough = std::max(enough, through_here);
        }
        best[goal] = std::min(best[goal], through_here);
      }
      relax(search, node, scans_[scan], [](Cell) { return 0.0; });
    }
    for (size_t goal = 0; goal < goals.size(); ++goal) {
      if (best[goal] != HUGE_VAL) report(start, goal, best[goal]);
    }
  }
  if (bytes() > byte_budget_) forget();
}

}  // namespace errand::grid
