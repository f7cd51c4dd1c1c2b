// Planning over the network of places.

#include "functions/plan/floors.h"
#include "functions/world/names.h"
#include "functions/world/places.h"
#include "lib/graph/router.h"
#include "lib/plan/doorway.h"
#include "pg/cache.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

using graph::Network;
using graph::Router;
using world::Id;

std::shared_ptr<Router> stored_router() {
  static pg::Query places("SELECT " ERRAND_PLACE_COLUMNS
                          " FROM errand.place WHERE kind <> 'furniture' ORDER BY id");
  static pg::Query links("SELECT " ERRAND_LINK_COLUMNS " FROM errand.link ORDER BY id");
  return pg::cached<Router>({"network", 0, ""}, pg::revision("places"), [](std::shared_ptr<Router> outdated) {
    outdated = nullptr;
    Network network;
    places.for_each({}, [&](const pg::Row& row) { network.add_place(place_from(row)); });
    links.for_each({}, [&](const pg::Row& row) { network.add_link(link_from(row)); });
    network.finish();
    return std::make_shared<Router>(std::move(network));
  });
}

Network::Index room_vertex(const Network& network, const std::vector<world::Place>& lineage) {
  const world::Place* floor = floor_in(lineage);
  if (floor == nullptr) return Network::kNone;
  const auto layout = floor_layout(floor->id);
  const world::Place* room = layout->room_of(*layout->find(lineage.front().id));
  return room != nullptr ? network.index_of(room->id) : Network::kNone;
}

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

bool is_room(const Network& network, Network::Index vertex) {
  return world::is_room(network.vertices()[vertex].kind);
}

// A lane graph lies over the rooms and meets them only in lifts. So where the other end of a route is a
// room, the graph's waypoint stands for the room that it is in.
Network::Index among_rooms(const Network& network, Network::Index vertex) {
  static pg::Query lanes(
      "SELECT 1 FROM errand.link WHERE (a_id = $1 OR b_id = $1) AND lane_graph IS NOT NULL LIMIT 1");
  const Network::Vertex& own = network.vertices()[vertex];
  if (own.kind != world::Kind::waypoint || own.closed || lanes.read({own.place}).empty()) return vertex;
  const Network::Index room = room_vertex(network, lineage_of(own.place));
  return room != Network::kNone ? room : vertex;
}

// What one robot may use of the network.
class RobotRules {
 public:
  RobotRules(const Network& network, const world::Robot& robot)
      : network_(network), robot_(robot), bars_(bars_of(robot)) {}

  bool admits(Network::Index vertex) const {
    for (; !bars_.places.empty() && vertex != Network::kNone; vertex = network_.vertices()[vertex].parent) {
      if (bars_.has_place(network_.vertices()[vertex].place)) return false;
    }
    return true;
  }

  bool allows(const Network::Edge& edge) {
    if (edge.width < 2 * robot_.radius || bars_.has_link(edge.id) || !admits(edge.a) || !admits(edge.b))
      return false;
    if (edge.lane_graph && robot_.lane_graph && edge.lane_graph != robot_.lane_graph) return false;
    return edge.width < HUGE_VAL || !is_too_narrow_on_grid(edge);
  }

 private:
  bool is_too_narrow_on_grid(const Network::Edge& edge) {
    const Network::Vertex& a = network_.vertices()[edge.a];
    const Network::Vertex& b = network_.vertices()[edge.b];
    if (!edge.crossing || !world::is_room(a.kind) || !world::is_room(b.kind) || a.floor != b.floor ||
        a.floor == Network::kNone)
      return false;
    if (!grounds_.contains(a.floor))
      grounds_[a.floor] = floor_ground(network_.vertices()[a.floor].place, robot_.height);
    if (grounds_[a.floor] == nullptr) return false;
    const auto [known, added] = narrow_.try_emplace(edge.id, false);
    if (added) {
      const std::optional<Polyline> chord =
          plan::chord_between_walls(*edge.crossing, *grounds_[a.floor], 2 * robot_.radius);
      known->second = chord.has_value();
    }
    return known->second;
  }

  const Network& network_;
  world::Robot robot_;
  world::Bars bars_;
  std::map<Network::Index, std::shared_ptr<const plan::Ground>> grounds_;
  std::unordered_map<Id, bool> narrow_;
};

// Empty without a robot.
Router::Filter filter_for(const Network& network, const pg::Field& robot) {
  if (robot.null()) return {};
  return [rules = RobotRules(network, robot_named(robot.text()))](const Network::Edge& edge) mutable {
    return rules.allows(edge);
  };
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
  const Network::Index start = vertex_for(network, call[0].text());
  const Network::Index goal = vertex_for(network, call[1].text());
  const Router::Filter allowed = filter_for(network, call[2]);
  if (start == Network::kNone || goal == Network::kNone) return;

  const std::vector<Router::Hop> hops =
      router->route(is_room(network, goal) ? among_rooms(network, start) : start,
                    is_room(network, start) ? among_rooms(network, goal) : goal, allowed);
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
  const Router::Filter allowed = filter_for(network, call[2]);
  std::vector<std::string> goal_names;
  std::vector<Network::Index> goals;
  std::vector<Network::Index> goals_from_room;
  for (const std::string& name : call[1].texts()) {
    if (const Network::Index goal = vertex_for(network, name); goal != Network::kNone) {
      goal_names.push_back(name);
      goals.push_back(goal);
    }
  }
  const bool any_goal_is_room = std::ranges::any_of(goals, [&](auto goal) { return is_room(network, goal); });
  for (const std::string& name : call[0].texts()) {
    const Network::Index start = vertex_for(network, name);
    if (start == Network::kNone) continue;
    if (is_room(network, start) && goals_from_room.empty()) {
      for (const Network::Index goal : goals) goals_from_room.push_back(among_rooms(network, goal));
    }
    std::vector<double> costs =
        router->costs(start, is_room(network, start) ? goals_from_room : goals, allowed);
    if (const Network::Index room = any_goal_is_room ? among_rooms(network, start) : start; room != start) {
      const std::vector<double> by_doors = router->costs(room, goals, allowed);
      for (size_t i = 0; i < goals.size(); ++i) {
        if (is_room(network, goals[i])) costs[i] = by_doors[i];
      }
    }
    for (size_t i = 0; i < goals.size(); ++i) {
      if (costs[i] < HUGE_VAL) call.add_row({name, goal_names[i], costs[i]});
    }
  }
}

ERRAND_FUNCTION(errand_network_edges) {
  const std::shared_ptr<Router> router = stored_router();
  const Network& network = router->network();
  const Router::Filter allowed = filter_for(network, call[0]);
  const auto edge_id = positive_ids(network.edges());
  const auto vertex_id = positive_ids(network.vertices());
  for (const Network::Edge& edge : network.edges()) {
    const Network::Vertex& a = network.vertices()[edge.a];
    const Network::Vertex& b = network.vertices()[edge.b];
    if (edge.closed || a.closed || b.closed || (allowed && !allowed(edge))) continue;
    call.add_row(
        {edge_id(edge.id), vertex_id(a.id), vertex_id(b.id), edge.forward, edge.backward, a.place, b.place});
  }
}

}  // namespace errand::functions
