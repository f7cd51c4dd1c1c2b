#pragma once

#include <memory>
#include <queue>

#include "lib/fleet/point_index.h"
#include "lib/fleet/roadmap.h"

namespace errand::fleet {

// A roadmap as one robot uses it in one booking: with where it stands and its own path joined on, and less
// what its sensors have met. The own path gets it through gaps that are too tight for the lattice.
class RobotGraph {
 public:
  // Even for the roadmap's nodes, and odd for the robot's own.
  using Index = uint32_t;
  using Edge = Roadmap::Edge;

  RobotGraph(std::shared_ptr<Roadmap> roadmap, Roadmap::Source source, const Polyline& obstacles);

  // The node at a point, which is added if need be.
  Index join(Point point);
  // Returns the node at its end.
  Index add_path(const Polyline& path);

  const Roadmap::Node& node(Index index) const {
    return index % 2 == 0 ? roadmap_->node(index / 2) : own_[index / 2];
  }
  Point at(Index index) const { return index % 2 == 0 ? roadmap_->at(index / 2) : own_[index / 2].at; }
  double rest_cost(Index index) const { return roadmap_->rest_cost(node(index)); }

  template <typename Visit>
  void for_each_edge(Index index, Visit visit) {
    if (index % 2 == 0) {
      roadmap_->for_each_edge(source_, index / 2, [&](const Edge& edge) {
        if (obstacles_.empty() || !is_obstructed(at(2 * edge.to)))
          visit(Edge{2 * edge.to, edge.cost, edge.cost_back});
      });
    }
    if (index < is_joined_.size() && is_joined_[index]) {
      for (const Edge& edge : joins_[index]) visit(edge);
    }
  }

  // Whether the point between two others may be moved there, to round a corner.
  bool may_shift(Point before, Point from, Point to, Point after) const;

 private:
  bool is_obstructed(Point point) const;
  std::optional<Index> find(Point point) const;
  Index add(Point point);
  void connect(Index from, Index to, float cost, float cost_back);
  void join_lattice(Index index);
  void join_lanes(Index index);

  std::shared_ptr<Roadmap> roadmap_;
  Roadmap::Source source_;
  PointIndex<bool> obstacles_;
  std::deque<Roadmap::Node> own_;
  // The robot's own nodes, and the lanes'.
  PointIndex<Index> known_;
  std::unordered_map<Index, std::vector<Edge>> joins_;
  // Few nodes are, and this spares a search the hashing.
  std::vector<bool> is_joined_;
};

// Values by node, for graphs that grow during a search. Its cost follows the nodes that are used.
template <typename Value>
class NodeMap {
 public:
  Value& operator[](size_t index) {
    if (index / kPage >= pages_.size()) pages_.resize(index / kPage + 1);
    std::vector<Value>& page = pages_[index / kPage];
    if (page.empty()) page.resize(kPage);
    return page[index % kPage];
  }

 private:
  static constexpr size_t kPage = 256;

  std::vector<std::vector<Value>> pages_;
};

// The least priority first.
template <typename Value>
using MinQueue =
    std::priority_queue<std::pair<double, Value>, std::vector<std::pair<double, Value>>, std::greater<>>;

}  // namespace errand::fleet
