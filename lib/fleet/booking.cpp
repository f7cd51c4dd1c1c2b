#include "lib/fleet/booking.h"

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/fleet/sipp.h"

namespace errand::fleet {
namespace {

using Index = RobotGraph::Index;

// A robot this near to the last point that was released to it stands on that point.
constexpr double kOnPoint = 0.1;
// A way may cost this many times its path's length, and this many metres more. Beyond that the robot waits.
constexpr double kLongestDetourShare = 2;
constexpr double kLongestDetourMetres = 40;
// Metres of detour that are worth it, for each node, not to disturb a robot at rest, or one that is pushing.
constexpr double kDisturbCost = 0.6;
constexpr double kPushBackCost = 10;
// A robot that nobody has asked to move stays nearer to where people expect it.
constexpr double kUnaskedCare = 0.25;
constexpr size_t kDeepestPush = 8;
// Bounds the work of one booking.
constexpr int kMostMoves = 300;
constexpr size_t kMostRouteNodes = 100'000;
// Seconds that a new way to the same goal must save. Changing is not free for a vehicle.
constexpr double kWorthChanging = 1.5;

class Booking {
 public:
  Booking(const Request& request, const GraphSource& graph_of, size_t mover, std::vector<Id>& blockers)
      : request_(request), graph_of_(graph_of), mover_(mover), blockers_(blockers) {}

  // Extends the mover's way as it stands in `schedule`. After a failure the schedule is of no use.
  bool attempt(Schedule& schedule) {
    schedule_ = &schedule;
    moves_ = 0;
    claims_ = request_.claims;
    pushing_.clear();
    if (request_.path.empty()) {
      const Index here = graph(mover_).join(schedule.way(mover_).points.back());
      Destination rest =
          refuge_for(mover_, kUnaskedCare, request_.stands_clear ? std::nullopt : std::optional(here));
      if (!move(mover_, rest)) return false;
    } else {
      if (!goal_) {
        Polyline path = request_.path;
        path.front() = schedule.way(mover_).points[schedule.way(mover_).released];
        goal_.emplace(graph(mover_), graph(mover_).add_path(path), path.front(),
                      kLongestDetourShare * length(path) + kLongestDetourMetres);
      }
      if (!move(mover_, *goal_)) return false;
    }
    const int planned = schedule.way(mover_).last();
    schedule.put_in_order();
    return schedule.way(mover_).last() == planned;
  }

 private:
  RobotGraph& graph(size_t way) {
    std::unique_ptr<RobotGraph>& known = graphs_[way];
    if (known == nullptr) known = graph_of_(schedule_->way(way).robot);
    return *known;
  }

  // `care` scales how far it would drive for a better place to stand.
  Destination refuge_for(size_t way, double care = 1, std::optional<Index> free_of_cost = std::nullopt) {
    return Destination([this, way, care, free_of_cost](Index node) {
      const Way& own = schedule_->way(way);
      const bool is_claimed = std::ranges::any_of(claims_, [&](const Claim& claim) {
        const double least = separation(own.radius, claim.radius);
        return claim.robot != own.robot && std::ranges::any_of(claim.line, [&](Point point) {
                 return distance(point, graph(way).at(node)) < least;
               });
      });
      return is_claimed ? HUGE_VAL : node == free_of_cost ? 0 : care * graph(way).rest_cost(node);
    });
  }

  bool extend(size_t way, Destination& destination) {
    Destination refuge = refuge_for(way);
    return extend_way(*schedule_, way, graph(way), destination, request_.stay, refuge);
  }

  // Calls `visit(other)` for the robots that will stand in this one's way at that point.
  template <typename Visit>
  void for_each_resting(size_t way, Point at, Visit visit) const {
    schedule_->for_each_conflict(way, at, false, [&](size_t other, int point) {
      if (schedule_->way(other).taken_until(point) == HUGE_VAL) visit(other);
    });
  }

  // A* without time, which may pass robots at rest for a price. `may_pass(other)` says which.
  Polyline route_for(size_t way, Destination& destination, const std::function<bool(size_t)>& may_pass) {
    struct Label {
      double cost = HUGE_VAL;
      Index parent = 0;
      bool is_final = false;
    };
    RobotGraph& own = graph(way);
    const Index start = own.join(schedule_->way(way).points.back());
    NodeMap<Label> labels;
    MinQueue<Index> queue;
    labels[start].cost = 0;
    queue.emplace(0, start);
    Index best = start;
    double best_cost = HUGE_VAL;
    for (size_t taken = 0; !queue.empty() && queue.top().first < best_cost && taken < kMostRouteNodes;
         ++taken) {
      poll_cancel();
      const Index at = queue.top().second;
      queue.pop();
      if (std::exchange(labels[at].is_final, true)) continue;
      double cost = labels[at].cost;
      if (at != start) {
        for_each_resting(way, own.at(at), [&](size_t other) {
          cost += !may_pass(other)                          ? HUGE_VAL
                  : std::ranges::count(pushing_, other) > 0 ? kPushBackCost
                                                            : kDisturbCost;
        });
      }
      if (const double total = cost + destination.end_cost(at); total < best_cost)
        std::tie(best, best_cost) = std::pair(at, total);
      own.for_each_edge(at, [&](const RobotGraph::Edge& edge) {
        Label& next = labels[edge.to];
        if (next.is_final || !(cost + edge.cost < next.cost)) return;
        next = {cost + edge.cost, at};
        if (const double rest = destination.estimate(edge.to); rest < HUGE_VAL)
          queue.emplace(cost + edge.cost + rest, edge.to);
      });
    }
    if (best_cost == HUGE_VAL) return {};
    Polyline route;
    for (Index at = best; at != start; at = labels[at].parent) route.push_back(own.at(at));
    route.push_back(own.at(start));
    std::ranges::reverse(route);
    return route;
  }

  std::vector<size_t> resting_on(size_t way, const Polyline& route) const {
    std::vector<size_t> resting;
    for (size_t i = 1; i < route.size(); ++i) {
      for_each_resting(way, route[i], [&](size_t other) {
        if (std::ranges::count(resting, other) == 0) resting.push_back(other);
      });
    }
    return resting;
  }

  bool move(size_t way, Destination& destination) {
    // A robot that has been pushed back by one that it pushed must not push that one again.
    const bool is_pushed_back = std::ranges::count(pushing_, way) > 0;
    const auto may_push = [&](size_t other) {
      return schedule_->way(other).is_booked && !(is_pushed_back && other == pushing_.back());
    };
    while (++moves_ <= kMostMoves && pushing_.size() <= kDeepestPush) {
      if (destination.is_anywhere() && extend(way, destination)) return true;
      const Polyline route = route_for(way, destination, may_push);
      const bool is_mover = pushing_.empty();
      const std::vector<size_t> resting = resting_on(
          way, route.empty() && is_mover ? route_for(way, destination, [](size_t) { return true; }) : route);
      if (is_mover && blockers_.empty()) {
        for (const size_t other : resting) blockers_.push_back(schedule_->way(other).robot);
      }
      if (route.empty()) return false;
      if (resting.empty()) return !destination.is_anywhere() && extend(way, destination);
      if (!push(way, route, resting.back())) return false;
    }
    return false;
  }

  bool push(size_t way, const Polyline& route, size_t other) {
    claims_.push_back({schedule_->way(way).robot, schedule_->way(way).radius, route});
    pushing_.push_back(way);
    Destination refuge = refuge_for(other);
    const bool moved = move(other, refuge);
    pushing_.pop_back();
    claims_.pop_back();
    return moved;
  }

  const Request& request_;
  const GraphSource& graph_of_;
  size_t mover_;
  std::vector<Id>& blockers_;
  std::map<size_t, std::unique_ptr<RobotGraph>> graphs_;
  std::optional<Destination> goal_;

  Schedule* schedule_ = nullptr;
  std::vector<size_t> pushing_;
  std::vector<Claim> claims_;
  int moves_ = 0;
};

Way standing_at(Way way, Point point) {
  way.points = {point};
  way.arrivals = way.departures = {0};
  way.reached = way.released = 0;
  way.delay = 0;
  way.is_booked = true;
  way.goal.reset();
  way.dependencies.clear();
  return way;
}

void follow_path_alone(Schedule& schedule, const Request& request) {
  constexpr double kSpacing = 0.25;
  Polyline path = request.path;
  path.front() = request.start;
  path = densified(path, kSpacing);
  for (size_t i = 1; i < path.size(); ++i) schedule.append(0, path[i], 0, 0);
  schedule.set_goal(0, schedule.way(0).last(), request.stay);
  schedule.put_in_order();
}

}  // namespace

bool book(Schedule& schedule, Id robot, const Request& request, const GraphSource& graph_of,
          std::vector<Id>& blockers) {
  const auto mover =
      static_cast<size_t>(std::ranges::find(schedule.ways(), robot, &Way::robot) - schedule.ways().begin());
  const Way old = schedule.way(mover);
  const bool can_go_on = old.is_booked && old.reached == old.released &&
                         distance(old.points[old.released], request.start) <= kOnPoint;
  const Way standing = standing_at(old, can_go_on ? old.points[old.released] : request.start);
  if (schedule.ways().size() == 1 &&
      (!request.path.empty() || (!request.stands_clear && request.claims.empty()))) {
    schedule.replace(mover, standing_at(old, request.start));
    if (!request.path.empty()) follow_path_alone(schedule, request);
    return true;
  }

  Booking booking(request, graph_of, mover, blockers);
  const auto adopt_if_booked = [&](Schedule trial, double arrival_before = HUGE_VAL) {
    if (!booking.attempt(trial)) return false;
    const Way& way = trial.way(mover);
    if (way.goal && way.arrivals[*way.goal] >= arrival_before) return false;
    schedule = std::move(trial);
    blockers.clear();
    return true;
  };

  // First a new way that fits between the others as they are expected.
  Schedule afresh = schedule;
  afresh.replace(mover, standing);
  if (can_go_on && old.goal > old.reached && !request.path.empty() &&
      request.path.back() == old.points[*old.goal]) {
    adopt_if_booked(std::move(afresh), old.arrivals[*old.goal] - kWorthChanging);
    blockers.clear();
    return true;
  }
  if (adopt_if_booked(afresh)) return true;
  // Others may count on the robot to leave as it was going to.
  const bool is_under_way = can_go_on && old.last() > old.released;
  if (is_under_way) {
    schedule.set_goal(mover, std::nullopt, 0);
    return adopt_if_booked(schedule);
  }
  // It stays, so those who were to pass here later are stopped short and must book again.
  const bool stops_others = !can_go_on || !old.dependencies.empty();
  afresh.put_in_order();
  schedule = std::move(afresh);
  return stops_others && adopt_if_booked(schedule);
}

}  // namespace errand::fleet
