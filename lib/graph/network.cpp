#include "lib/graph/network.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::graph {

using world::Kind;

void Network::add_place(const world::Place& place) {
  place_ids_.push_back(place.id);
  parent_ids_.push_back(place.parent);
  vertices_.push_back({place.id, place.id, place.name, place.kind, kNone, kNone, place.closed, false, false,
                       world::middle_of(place), place.z_min, place.wait_cost, place.ride_cost});
}

Network::Index Network::index_of(Id place) const {
  const auto found = std::ranges::lower_bound(place_ids_, place);
  return found != place_ids_.end() && *found == place ? static_cast<Index>(found - place_ids_.begin())
                                                      : kNone;
}

void Network::inherit_from_parents() {
  for (size_t i = 0; i < parent_ids_.size(); ++i) {
    poll_cancel();
    vertices_[i].parent = parent_ids_[i] ? index_of(*parent_ids_[i]) : kNone;
  }
  for (Index i = 0; i < parent_ids_.size(); ++i) {
    Vertex& vertex = vertices_[i];
    size_t depth = 0;
    for (Index above = i; above != kNone; above = vertices_[above].parent) {
      poll_cancel();
      if (++depth > vertices_.size())
        throw Error(Fault::damaged_data, fmt::format("place \"{}\" is inside itself", vertex.name));
      vertex.closed |= vertices_[above].closed;
      if (vertices_[above].kind == Kind::floor) vertex.floor = above;
    }
    if (vertex.closed && vertex.kind != Kind::waypoint && vertex.floor != kNone)
      vertices_[vertex.floor].restricts_lanes = true;
  }
  parent_ids_ = {};
}

Network::Index Network::stop_of(Index lift, Index floor, Id link) {
  std::vector<Index>& stops = stops_[lift];
  const auto found = std::ranges::find(stops, floor, [&](Index stop) { return vertices_[stop].floor; });
  if (found != stops.end()) return *found;
  if (stops.empty()) {
    stops.push_back(lift);
  } else {
    stops.push_back(static_cast<Index>(vertices_.size()));
    vertices_.push_back(vertices_[lift]);
    vertices_.back().id = -link;
  }
  vertices_[stops.back()].floor = floor;
  return stops.back();
}

void Network::add_link(const world::Link& link) {
  if (!parent_ids_.empty()) inherit_from_parents();
  Index a = index_of(link.a);
  Index b = index_of(link.b);
  if (a == kNone || b == kNone) return;
  const auto at_landing = [&](Index end, Index other) {
    const bool spans_floors =
        vertices_[end].kind == Kind::lift && (vertices_[end].floor == kNone || stops_.contains(end));
    return spans_floors && vertices_[other].floor != kNone ? stop_of(end, vertices_[other].floor, link.id)
                                                           : end;
  };
  a = at_landing(a, b);
  b = at_landing(b, a);

  const Vertex& from = vertices_[a];
  const Vertex& to = vertices_[b];
  double way = world::geometric_cost(link, from.middle, to.middle);
  if (from.floor != to.floor && from.floor != kNone && to.floor != kNone) {
    const double rise = std::abs(vertices_[from.floor].elevation - vertices_[to.floor].elevation);
    const Vertex& lift = from.kind == Kind::lift ? from : to;
    way = lift.kind == Kind::lift ? lift.ride_cost * rise : std::max(rise, 1.0);
  }
  const auto cost_into = [&](const Vertex& end, const Vertex& other) {
    return link.cost.value_or(way + (end.kind == Kind::lift && other.kind != Kind::lift ? end.wait_cost : 0));
  };
  edges_.push_back({link, a, b, cost_into(to, from), link.one_way ? -1 : cost_into(from, to),
                    world::stated_crossing(link)});
  Edge& edge = edges_.back();
  edge.closed = false;
  edge.is_doorway = !is_lane(edge) || !link.span.empty();
  for (const Index end : {a, b}) {
    Vertex& vertex = vertices_[end];
    vertex.on_lane_graph |= link.lane_graph.has_value();
    if (link.one_way && edge.is_doorway && vertex.floor != kNone)
      vertices_[vertex.floor].restricts_lanes = true;
  }
}

void Network::add_keep_out_zone(Id floor) {
  if (const Index vertex = index_of(floor); vertex != kNone) vertices_[vertex].restricts_lanes = true;
}

bool Network::is_lane(const Edge& edge) const {
  const Vertex& a = vertices_[edge.a];
  const Vertex& b = vertices_[edge.b];
  return a.kind == Kind::waypoint && b.kind == Kind::waypoint && a.middle && b.middle && a.floor == b.floor &&
         a.floor != kNone;
}

void Network::add_rides() {
  std::vector<Index> lifts;
  lifts.reserve(stops_.size());
  for (const auto& [lift, stops] : stops_) lifts.push_back(lift);
  std::ranges::sort(lifts);
  Id ride = 0;
  for (const Index lift : lifts) {
    std::vector<Index>& stops = stops_[lift];
    const auto elevation = [&](Index stop) { return vertices_[vertices_[stop].floor].elevation; };
    std::ranges::stable_sort(stops, {}, elevation);
    for (size_t i = 1; i < stops.size(); ++i) {
      const double cost = vertices_[lift].ride_cost * (elevation(stops[i]) - elevation(stops[i - 1]));
      world::LinkTerms terms;
      terms.id = --ride;
      edges_.push_back({terms, stops[i - 1], stops[i], cost, cost, std::nullopt});
    }
  }
}

void Network::build_arcs() {
  const auto for_each_arc = [&](auto visit) {
    for (Index i = 0; i < edges_.size(); ++i) {
      poll_cancel();
      const Edge& edge = edges_[i];
      linked_[edge.a] = linked_[edge.b] = true;
      if (vertices_[edge.a].closed || vertices_[edge.b].closed) continue;
      visit(edge.a, Arc{edge.forward, edge.b, i});
      if (edge.backward >= 0) visit(edge.b, Arc{edge.backward, edge.a, i});
    }
  };
  linked_.resize(vertices_.size());
  first_arc_.resize(vertices_.size() + 1);
  for_each_arc([&](Index from, const Arc&) { ++first_arc_[from + 1]; });
  for (size_t i = 1; i < first_arc_.size(); ++i) first_arc_[i] += first_arc_[i - 1];
  arcs_.resize(first_arc_.back());
  std::vector<Index> next = first_arc_;
  for_each_arc([&](Index from, const Arc& arc) { arcs_[next[from]++] = arc; });
}

void Network::finish() {
  if (!parent_ids_.empty()) inherit_from_parents();
  link_count_ = edges_.size();
  add_rides();
  build_arcs();
  for (const Edge& edge : edges_) {
    poll_cancel();
    const Index floor = vertices_[edge.a].floor;
    if (is_lane(edge)) lane_floors_[floor] = vertices_[floor].restricts_lanes;
  }
  close_only({});
}

void Network::set_closed(Index edge, bool closed) {
  poll_cancel();
  Edge& link = edges_[edge];
  link.closed = closed;
  for (const auto& [from, cost] : {std::pair(link.a, link.forward), std::pair(link.b, link.backward)}) {
    for (Index i = first_arc_[from]; i < first_arc_[from + 1]; ++i) {
      if (arcs_[i].edge == edge) arcs_[i].cost = closed ? HUGE_VAL : cost;
    }
    const Index floor = vertices_[from].floor;
    if (closed && link.is_doorway && lane_floors_.contains(floor)) vertices_[floor].restricts_lanes = true;
  }
}

void Network::close_only(std::span<const Id> links) {
  for (const Index edge : closed_edges_) set_closed(edge, false);
  closed_edges_.clear();
  for (const auto& [floor, restricts] : lane_floors_) vertices_[floor].restricts_lanes = restricts;

  const std::span<const Edge> by_id(edges_.data(), link_count_);
  for (const Id link : links) {
    const auto found = std::ranges::lower_bound(by_id, link, {}, &Edge::id);
    if (found == by_id.end() || found->id != link) continue;
    closed_edges_.push_back(static_cast<Index>(found - by_id.begin()));
    set_closed(closed_edges_.back(), true);
  }
  has_restricted_lanes_ = std::ranges::any_of(
      lane_floors_, [&](const auto& floor) { return vertices_[floor.first].restricts_lanes; });
}

std::vector<Network::Index> Network::vertices_of(Index place) const {
  const auto found = stops_.find(place);
  return found != stops_.end() ? found->second : std::vector<Index>{place};
}

size_t Network::bytes() const {
  return vertices_.size() * (sizeof(Vertex) + sizeof(Id) + sizeof(Index)) + edges_.size() * sizeof(Edge) +
         arcs_.size() * sizeof(Arc);
}

}  // namespace errand::graph
