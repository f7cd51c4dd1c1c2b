#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "lib/world/place.h"

namespace errand::graph {

using world::Id;

// All places and links as one directed graph. A lift that spans floors gets a vertex for each of them,
// so that a ride can cost by its height.
class Network {
 public:
  using Index = uint32_t;
  static constexpr Index kNone = UINT32_MAX;

  struct Vertex {
    // The place's id. A lift's further stops have the negated id of their first link.
    Id id = 0;
    Id place = 0;
    std::string name;
    world::Kind kind = world::Kind::room;
    Index parent = kNone;
    Index floor = kNone;
    bool closed = false;  // itself or through a parent
    bool on_lane_graph = false;
    // Of a floor: whether a room or door on it is closed or one-way, which a lane may run through.
    bool restricts_lanes = false;
    std::optional<Point> middle;
    double elevation = 0;
    double wait_cost = 0;
    double ride_cost = 0;
  };

  // A link, or with a negative id a ride between two stops of a lift.
  struct Edge : world::LinkTerms {
    Index a = 0;
    Index b = 0;
    double forward = 0;
    double backward = 0;  // negative if one-way
    std::optional<Point> crossing;
    bool is_doorway = false;  // which a lane may run through
  };

  struct Arc {
    double cost;  // infinite while its link is closed
    Index to;
    Index edge;
  };

  // Add all places, then all links and zones, then finish. Their order must be that of their ids.
  void add_place(const world::Place& place);
  void add_link(const world::Link& link);
  void add_keep_out_zone(Id floor);
  void finish();
  // Closes these links and opens all others. At first all are open.
  void close_only(std::span<const Id> links);

  const std::vector<Vertex>& vertices() const { return vertices_; }
  const std::vector<Edge>& edges() const { return edges_; }
  // Without links into closed places.
  std::span<const Arc> arcs_from(Index vertex) const {
    return std::span(arcs_).subspan(first_arc_[vertex], first_arc_[vertex + 1] - first_arc_[vertex]);
  }
  Index index_of(Id place) const;
  // One vertex, or all the stops of a lift.
  std::vector<Index> vertices_of(Index place) const;
  bool has_links(Index vertex) const { return linked_[vertex]; }
  bool is_lane(const Edge& edge) const;
  bool has_restricted_lanes() const { return has_restricted_lanes_; }
  size_t bytes() const;

 private:
  void inherit_from_parents();
  Index stop_of(Index lift, Index floor, Id link);
  void add_rides();
  void build_arcs();
  void set_closed(Index edge, bool closed);

  std::vector<Vertex> vertices_;
  std::vector<std::optional<Id>> parent_ids_;
  std::vector<Id> place_ids_;
  std::vector<Edge> edges_;  // the links, then the rides
  size_t link_count_ = 0;
  std::vector<Index> closed_edges_;
  // Each floor that has lanes, and whether it restricts them while all links are open.
  std::unordered_map<Index, bool> lane_floors_;
  std::unordered_map<Index, std::vector<Index>> stops_;
  std::vector<Index> first_arc_;
  std::vector<Arc> arcs_;
  std::vector<bool> linked_;
  bool has_restricted_lanes_ = false;
};

}  // namespace errand::graph
