#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lib/base/search_state.h"
#include "lib/grid/jump_scanner.h"

namespace errand::grid {

// Exact shortest paths by jump point search. What a scan from a jump point finds does not depend on
// the query, so it is kept: a warm search walks a small graph and hardly looks at the grid.
class ShortestPaths {
 public:
  // `open` must outlive this and stay as it is.
  explicit ShortestPaths(const BitGrid& open);

  // The cells at which the path begins, bends and ends; empty if there is none. Both cells must be
  // open. A search that is getting long asks `connected()` once, and stops if that says no.
  std::vector<Cell> find(Cell start, Cell goal, const std::function<bool()>& connected);

  // Calls `report(start, goal, length)` with the indexes of the pairs that have a path. One search
  // serves all goals, and what each jump point sees of them serves all starts.
  void lengths(std::span<const Cell> starts, std::span<const Cell> goals,
               const std::function<void(size_t, size_t, double)>& report);

  size_t bytes() const;

 private:
  using Node = SearchState::Node;
  static constexpr Node kStart = 0;
  static constexpr Node kGoal = 1;

  struct Edge {
    Node to : 30;
    uint32_t arrival : 2;
  };
  struct Scan {
    uint32_t first_edge;
    uint32_t end_edge;
    Rect seen;
  };
  struct JumpPoint {
    Cell cell;
    int arrival = JumpScanner::kFromNowhere;       // in the search under way
    std::array<uint32_t, 4> scan_after_arrival{};  // counted from 1
  };

  Node node_at(Cell cell);
  void forget();
  void begin_at(Cell start);
  // The start's scan is always the first.
  uint32_t scan_of(Node node);
  template <typename Estimate>
  void relax(SearchState& search, Node node, const Scan& scan, Estimate estimate);

  JumpScanner scanner_;
  size_t byte_budget_;
  std::vector<JumpPoint> points_;
  std::vector<Node> slots_;  // open addressing, by cell
  std::vector<Scan> scans_;
  std::vector<Edge> edges_;
  std::vector<Edge> start_edges_;
  std::vector<JumpScanner::Jump> found_;
};

}  // namespace errand::grid
