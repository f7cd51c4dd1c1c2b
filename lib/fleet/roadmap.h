#pragma once

#include <array>
#include <deque>
#include <unordered_map>

#include "lib/fleet/way.h"
#include "lib/plan/site.h"

namespace errand::fleet {

// The graph on which one kind of robot is planned in space and time: a lattice over the grid, made as
// searches reach it, or else the lanes. Its edges obey the rule of lib/plan/traveller.h.
class Roadmap {
 public:
  using Index = uint32_t;

  // What the roadmap is made from. It holds none of this, since it outlives the call.
  struct Source {
    plan::Site& site;
    Id floor;
    plan::Traveller traveller;
    const plan::FloorGraph& graph = site.graph(floor);
    plan::FloorMap* map = site.has_map(floor) ? &site.map(floor, traveller) : nullptr;
    const plan::Restrictions& restrictions = site.restrictions(floor, traveller);
  };

  // Costs are metres, weighted. They are infinite in a direction that is not allowed.
  struct Edge {
    Index to;
    float cost;
    float cost_back;
  };

  struct Node {
    Point at;
    // Its place in the lattice, which says who its neighbours are.
    Point unshifted;
    Id area = 0;
    // Metres between the robot's side and the nearest obstacle, as far as that matters.
    float gap = 0;
    // How far its centre could move in each of eight directions, anticlockwise from east.
    std::array<float, 8> room{};
    // No other robot could pass it here.
    bool is_narrow = false;
  };

  explicit Roadmap(const Source& source);

  bool is_of_lanes() const { return is_of_lanes_; }
  const Node& node(Index index) const { return nodes_[index]; }
  Point at(Index index) const { return vertices_[index].at; }
  // `visit` may search on, and so make the roadmap grow.
  template <typename Visit>
  void for_each_edge(const Source& source, Index index, Visit visit) {
    if (vertices_[index].first_edge == kNone) add_lattice_edges(source, index);
    for (Index i = vertices_[index].first_edge, end = vertices_[index].end_edge; i < end; ++i)
      visit(Edge(edges_[i]));
  }
  // The nodes that one step from this one could lead to.
  std::vector<Index> nodes_around(const Source& source, const Node& centre);
  size_t size() const { return nodes_.size(); }
  // What it costs, in metres of driving, to leave a robot standing there.
  double rest_cost(const Node& node) const;

  Node node_at(const Source& source, Point point) const;
  // Whether the robot keeps that much room all the way from one point to the next.
  static bool keeps_gap(const Source& source, Point from, Point to, double gap);
  static bool keeps_gap(const Source& source, const Node& from, const Node& to, double gap);
  // Guidance: infinite if the rule forbids the step, and dearer near walls and on the left of a passage.
  static float step_cost(const Source& source, const Node& from, const Node& to);

  size_t bytes() const {
    return nodes_.size() * (sizeof(Node) + sizeof(Vertex)) + edges_.size() * sizeof(Edge) +
           lattice_.size() * sizeof(Patch);
  }

  // Metres that the lattice keeps from obstacles. A path of the robot's own may come nearer.
  static constexpr double kLeastGap = 0.04;

 private:
  static constexpr Index kNone = UINT32_MAX;
  static constexpr Index kUntried = kNone - 1;
  static constexpr int kPatchSide = 8;

  // All that a search without time reads of a node, packed so that it stays in the processor's cache.
  struct Vertex {
    Point at;
    Index first_edge = kNone;
    Index end_edge = kNone;
  };
  using Patch = std::array<std::array<Index, kPatchSide>, kPatchSide>;

  Index add(const Node& node);
  Index lattice_node(const Source& source, int x, int y);
  Index add_lattice_node(const Source& source, int x, int y);
  void add_lattice_edges(const Source& source, Index index);
  void add_lanes(const Source& source);

  bool is_of_lanes_;
  std::deque<Node> nodes_;
  std::vector<Vertex> vertices_;
  std::vector<Edge> edges_;
  std::unordered_map<uint64_t, Patch> lattice_;
  Polyline lift_cars_;
  std::vector<Shape> doorways_;
  double radius_;
};

}  // namespace errand::fleet
