#pragma once

#include <functional>

#include "lib/fleet/robot_graph.h"
#include "lib/fleet/schedule.h"

// Safe interval path planning (SIPP): Phillips and Likhachev, 2011.
namespace errand::fleet {

// Where a search may end: at one node, or at any, for what it costs to rest there.
class Destination {
 public:
  using Index = RobotGraph::Index;
  using RestCost = std::function<double(Index)>;

  // Ways that would cost more than `limit` are not looked at.
  Destination(RobotGraph& graph, Index goal, Point start, double limit);
  explicit Destination(RestCost rest_cost) : rest_cost_(std::move(rest_cost)) {}

  bool is_anywhere() const { return graph_ == nullptr; }
  double end_cost(Index node) const {
    return is_anywhere() ? rest_cost_(node) : node == goal_ ? 0 : HUGE_VAL;
  }
  // The cost from a node on if the floor were empty, by reverse resumable A* (Silver, 2005).
  double estimate(Index node);

 private:
  struct Label {
    double cost = HUGE_VAL;
    bool is_final = false;
  };

  RestCost rest_cost_;
  RobotGraph* graph_ = nullptr;
  Index goal_ = 0;
  Point start_;
  double limit_ = 0;
  NodeMap<Label> labels_;
  MinQueue<Index> queue_;
};

// Extends a way to the destination, clear of all others in space and time, and says whether it could. The way
// ends where the robot can stand for ever, so past a goal it may go on to a `refuge`.
bool extend_way(Schedule& schedule, size_t way, RobotGraph& graph, Destination& destination, double stay,
                Destination& refuge);

}  // namespace errand::fleet
