// Planning over the network of places.

#include "functions/plan/floors.h"
#include "functions/world/names.h"
#include "functions/world/places.h"
#include "lib/graph/route_filter.h"
#include "pg/cache.h"
#include "pg/call.h"
#include "pg/index_scans.h"

namespace errand::functions {
namespace {

using graph::Network;
using graph::Router;
using world::Id;

struct StoredNetwork {
  Router router;
  pg::Revision without_closures;

  size_t bytes() const { return router.bytes(); }
};

Network read_network() {
  static pg::Query places("SELECT " ERRAND_PLACE_COLUMNS
                          " FROM errand.place WHERE kind <> 'furniture' ORDER BY id");
  static pg::Query links("SELECT " ERRAND_LINK_COLUMNS " FROM errand.link ORDER BY id");
  static pg::Query zones("SELECT DISTINCT floor_id FROM errand.zone WHERE kind = 'keep_out'");
  Network network;
  places.for_each({}, [&](const pg::Row& row) { network.add_place(place_from(row)); });
  links.for_each({}, [&](const pg::Row& row) { network.add_link(link_from(row)); });
  for (const pg::Row& row : zones.read()) network.add_keep_out_zone(row[0].integer());
  network.finish();
  return network;
}

std::vector<Id> closed_links() {
  static pg::Query closed("SELECT id FROM errand.link WHERE closed");
  const pg::IndexScans by_index;
  std::vector<Id> ids;
  closed.for_each({}, [&](const pg::Row& row) { ids.push_back(row[0].integer()); });
  return ids;
}

std::shared_ptr<Router> stored_router() {
  const auto stored = pg::cached<StoredNetwork>(
      {"network", 0, ""}, pg::revision("places"), [](std::shared_ptr<StoredNetwork> kept) {
        const pg::Revision without_closures = pg::revision_but_for_closed_links();
        if (kept == nullptr || !kept->without_closures.matches(without_closures)) {
          kept = nullptr;
          kept = std::make_shared<StoredNetwork>(StoredNetwork{Router(read_network()), without_closures});
        }
        kept->router.close_only(closed_links());
        return kept;
      });
  return {stored, &stored->router};
}

Network::Index room_vertex(const Network& network, const std::vector<world::Place>& lineage) {
  const world::Place* floor = floor_in(lineage);
  if (floor == nullptr) return Network::kNone;
  const auto layout = floor_layout(floor->id);
  const world::Place* room = layout->room_of(*layout->find(lineage.front().id));
  return room != nullptr ? network.index_of(room->id) : Network::kNone;
}

// The vertex at which a route begins or ends. A lane graph lies over the rooms and meets them only in lifts,
// so towards a room its waypoint stands for the room that it is in.
struct RouteEnd {
  Network::Index own = Network::kNone;
  bool is_room = false;
  mutable std::optional<Network::Index> room;

  Network::Index towards(const RouteEnd& other, const Network& network) const {
    const Network::Vertex& vertex = network.vertices()[own];
    if (!other.is_room || vertex.kind != world::Kind::waypoint || vertex.closed || !vertex.on_lane_graph)
      return own;
    if (!room) room = room_vertex(network, lineage_of(vertex.place));
    return *room != Network::kNone ? *room : own;
  }
};

// Furniture, and a waypoint without lanes, are reached by reaching their room.
Network::Index vertex_for(const Network& network, const std::string& name) {
  const Id place = place_named(name);
  const Network::Index own = network.index_of(place);
  if (own != Network::kNone &&
      (network.has_links(own) || network.vertices()[own].kind != world::Kind::waypoint))
    return own;

  const std::vector<world::Place> lineage = lineage_of(place);
  for (const world::Place& above : lineage) {
    const Network::Index vertex = network.index_of(above.id);
    if (vertex != Network::kNone && (network.has_links(vertex) || world::is_room(above.kind))) return vertex;
  }
  const Network::Index room = room_vertex(network, lineage);
  return room != Network::kNone ? room : own;
}

std::optional<RouteEnd> route_end(const Network& network, const std::string& name) {
  const Network::Index own = vertex_for(network, name);
  if (own == Network::kNone) return std::nullopt;
  return RouteEnd{own, world::is_room(network.vertices()[own].kind), std::nullopt};
}

Router::Filter filter_for(const Network& network, StoredSite& site, const pg::Field& robot) {
  if (robot.null()) return graph::route_filter(network, site, std::nullopt);
  const world::Robot named = robot_named(robot.text());
  return graph::route_filter(network, site, plan::traveller_for(named, bars_of(named)));
}

// pgRouting gives negative ids meanings of its own: the end of a path, a point on an edge, a shortcut. So a
// lift's stops and rides are numbered above everything else.
template <typename Part>
auto positive_ids(const std::vector<Part>& parts) {
  Id base = 1'000'000'000;
  for (const Part& part : parts) base = std::max(base, part.id);
  return [base](Id id) {
    return id < 0 ? static_cast<Id>(static_cast<uint64_t>(base) - static_cast<uint64_t>(id)) : id;
  };
}

}  // namespace

ERRAND_FUNCTION(errand_plan_route) {
  if (call.any_null(2)) return;
  const std::shared_ptr<Router> router = stored_router();
  const Network& network = router->network();
  const std::optional<RouteEnd> start = route_end(network, call[0].text());
  const std::optional<RouteEnd> goal = route_end(network, call[1].text());
  StoredSite site;
  const Router::Filter allowed = filter_for(network, site, call[2]);
  if (!start || !goal) return;

  const std::vector<Router::Hop> hops =
      router->route(start->towards(*goal, network), goal->towards(*start, network), allowed);
  const auto is_ride = [&](size_t i) {
    return i < hops.size() && hops[i].via != nullptr && hops[i].via->id < 0;
  };
  int seq = 0;
  double cost = 0;
  double total = 0;
  for (size_t i = 0; i < hops.size(); ++i) {
    cost += hops[i].cost;
    total += hops[i].cost;
    if (is_ride(i) && is_ride(i + 1)) continue;  // a floor that the lift passes
    const Network::Vertex& vertex = network.vertices()[hops[i].vertex];
    const Network::Edge* via = is_ride(i) ? nullptr : hops[i].via;
    call.add_row(
        {++seq, vertex.name,
         vertex.floor != Network::kNone ? pg::Value(network.vertices()[vertex.floor].name) : std::nullopt,
         via != nullptr ? pg::Value(via->id) : std::nullopt, std::exchange(cost, 0), total, vertex.place,
         via != nullptr && via->crossing ? std::optional(point_wkb(*via->crossing)) : std::nullopt});
  }
}

ERRAND_FUNCTION(errand_route_costs) {
  if (call.any_null(2)) return;
  const std::shared_ptr<Router> router = stored_router();
  const Network& network = router->network();
  StoredSite site;
  const Router::Filter allowed = filter_for(network, site, call[2]);
  std::vector<std::pair<std::string, RouteEnd>> goals;
  for (const std::string& name : call[1].texts()) {
    if (const std::optional<RouteEnd> goal = route_end(network, name)) goals.emplace_back(name, *goal);
  }
  for (const std::string& name : call[0].texts()) {
    const std::optional<RouteEnd> start = route_end(network, name);
    if (!start) continue;
    std::vector<Network::Index> ends;
    ends.reserve(goals.size());
    for (const auto& goal : goals) ends.push_back(goal.second.towards(*start, network));
    std::map<Network::Index, std::vector<double>> costs_from;
    for (size_t i = 0; i < goals.size(); ++i) {
      const auto [from, is_new] = costs_from.try_emplace(start->towards(goals[i].second, network));
      if (is_new) from->second = router->costs(from->first, ends, allowed);
      if (from->second[i] < HUGE_VAL) call.add_row({name, goals[i].first, from->second[i]});
    }
  }
}

ERRAND_FUNCTION(errand_network_edges) {
  const std::shared_ptr<Router> router = stored_router();
  const Network& network = router->network();
  StoredSite site;
  const Router::Filter allowed = filter_for(network, site, call[0]);
  const auto edge_id = positive_ids(network.edges());
  const auto vertex_id = positive_ids(network.vertices());
  for (const Network::Edge& edge : network.edges()) {
    const Network::Vertex& a = network.vertices()[edge.a];
    const Network::Vertex& b = network.vertices()[edge.b];
    if (edge.closed || a.closed || b.closed) continue;
    const double forward = !allowed || allowed(edge, edge.a) ? edge.forward : -1;
    const double backward = edge.backward >= 0 && (!allowed || allowed(edge, edge.b)) ? edge.backward : -1;
    if (forward >= 0 || backward >= 0)
      call.add_row({edge_id(edge.id), vertex_id(a.id), vertex_id(b.id), forward, backward, a.place, b.place});
  }
}

}  // namespace errand::functions
