#include "lib/fleet/sipp.h"

#include <algorithm>
#include <utility>

#include "lib/base/cancel.h"

namespace errand::fleet {
namespace {

using Index = RobotGraph::Index;

// Weighted A*: a way may cost this much more than the best, and is found several times sooner.
constexpr double kHeuristicWeight = 1.1;
// Metres for each unit of 1 - cos(turn). Robots slow down for corners.
constexpr double kTurnCost = 0.4;
// Waiting where nobody can pass holds others up too.
constexpr double kNarrowWaitWeight = 2;
constexpr size_t kMostLabels = 150'000;
constexpr int kSmoothingPasses = 4;

struct Stop {
  Point at;
  double departure = 0;  // from the stop before
  double arrival = 0;
};

class Search {
 public:
  Search(const Schedule& schedule, size_t way, RobotGraph& graph)
      : schedule_(schedule), way_(way), graph_(graph) {}

  struct Label {
    Index node = 0;
    uint32_t interval = 0;
    int parent = -1;
    double departure = 0;
    double arrival = 0;
    double cost = 0;
  };

  // At the end of the way so far. Nothing if others are due there before it can leave.
  std::optional<Label> start() {
    const Way& way = schedule_.way(way_);
    const auto first = static_cast<uint32_t>(intervals_.size());
    schedule_.safe_intervals(way_, way.points.back(), way.last() == way.released, intervals_);
    const double ready = way.departures.back();
    for (uint32_t i = first; i < intervals_.size(); ++i) {
      if (intervals_[i].from <= ready && ready < intervals_[i].until)
        return Label{graph_.join(way.points.back()), i, -1, ready, ready, 0};
    }
    return std::nullopt;
  }

  // Offers each arrival at the destination to `accept`, best first, and returns the stops to the one that it
  // takes.
  std::optional<std::vector<Stop>> run(Label first, Destination& destination,
                                       const std::function<bool(const Label&)>& accept) {
    first.parent = -1;
    std::vector<Label> labels{first};
    NodeMap<Best> best;
    // A negative entry stands for ending at that label.
    MinQueue<int> queue;
    queue.emplace(0, 0);
    while (!queue.empty() && labels.size() < kMostLabels) {
      poll_cancel();
      const int entry = queue.top().second;
      queue.pop();
      const int index = entry < 0 ? -entry - 1 : entry;
      const Label label = labels[index];
      if (entry < 0) {
        if (accept(label)) return stops_to(labels, index);
        continue;
      }
      if (std::exchange(best[label.interval].is_final, true)) continue;
      if (!destination.is_anywhere() || intervals_[label.interval].until == HUGE_VAL) {
        if (const double last = destination.end_cost(label.node); last < HUGE_VAL)
          queue.emplace(label.cost + last, -index - 1);
      }
      const Point came_from = graph_.at(label.parent < 0 ? label.node : labels[label.parent].node);
      for_each_successor(label, came_from, [&](Label next) {
        Best& known = best[next.interval];
        if (known.is_final || next.cost >= known.cost) return;
        const double rest = destination.estimate(next.node);
        if (rest == HUGE_VAL) return;
        known.cost = next.cost;
        next.parent = index;
        queue.emplace(next.cost + kHeuristicWeight * rest, static_cast<int>(labels.size()));
        labels.push_back(next);
      });
    }
    return std::nullopt;
  }

  double safe_until(const Label& label) const { return intervals_[label.interval].until; }

 private:
  struct Best {
    double cost = HUGE_VAL;
    bool is_final = false;
  };
  struct Range {
    uint32_t first = UINT32_MAX;
    uint32_t end = 0;
  };

  Range intervals_of(Index node) {
    Range& range = ranges_[node];
    if (range.first == UINT32_MAX) {
      range.first = static_cast<uint32_t>(intervals_.size());
      schedule_.safe_intervals(way_, graph_.at(node), false, intervals_);
      range.end = static_cast<uint32_t>(intervals_.size());
    }
    return range;
  }

  // The robot needs both ends of a step for all of it.
  template <typename Visit>
  void for_each_successor(const Label& label, Point came_from, Visit visit) {
    const double speed = schedule_.way(way_).speed;
    const Point here = graph_.at(label.node);
    const double wait_cost = speed * (graph_.node(label.node).is_narrow ? kNarrowWaitWeight : 1);
    graph_.for_each_edge(label.node, [&](const RobotGraph::Edge& edge) {
      if (edge.cost == HUGE_VALF) return;
      const Point step = graph_.at(edge.to) - here;
      const double lengths = norm(step) * distance(came_from, here);
      const double turn_cost = lengths > 0 ? kTurnCost * (1 - dot(step, here - came_from) / lengths) : 0;
      const Range range = intervals_of(edge.to);
      for (uint32_t i = range.first; i < range.end; ++i) {
        const double departure = std::max(label.arrival, intervals_[i].from);
        const double arrival = departure + norm(step) / speed;
        if (arrival > safe_until(label)) break;
        if (arrival >= intervals_[i].until) continue;
        visit(Label{edge.to, i, -1, departure, arrival,
                    label.cost + edge.cost + turn_cost + wait_cost * (departure - label.arrival)});
      }
    });
  }

  std::vector<Stop> stops_to(const std::vector<Label>& labels, int last) const {
    std::vector<Stop> stops;
    for (int at = last; at > 0; at = labels[at].parent)
      stops.push_back({graph_.at(labels[at].node), labels[at].departure, labels[at].arrival});
    std::ranges::reverse(stops);
    return stops;
  }

  const Schedule& schedule_;
  size_t way_;
  RobotGraph& graph_;
  std::vector<Interval> intervals_;
  NodeMap<Range> ranges_;
};

// Laplacian smoothing of the lattice's corners. A point moves only to where it is as free, at the same times.
void append_smoothed(Schedule& schedule, size_t way, const RobotGraph& graph, std::vector<Stop> stops) {
  constexpr double kWorthShifting = 0.005;
  std::vector<Interval> safe;
  for (int pass = 0; pass < kSmoothingPasses; ++pass) {
    for (size_t i = 0; i + 1 < stops.size(); ++i) {
      const Point before = i == 0 ? schedule.way(way).points.back() : stops[i - 1].at;
      const Point shifted = (before + stops[i + 1].at) * 0.25 + stops[i].at * 0.5;
      if (distance(shifted, stops[i].at) < kWorthShifting ||
          !graph.may_shift(before, stops[i].at, shifted, stops[i + 1].at))
        continue;
      safe.clear();
      schedule.safe_intervals(way, shifted, false, safe);
      const auto covers = [&](const Interval& free) {
        return free.from <= stops[i].departure && stops[i + 1].arrival <= free.until;
      };
      if (std::ranges::any_of(safe, covers)) stops[i].at = shifted;
    }
  }
  for (const Stop& stop : stops) schedule.append(way, stop.at, stop.departure, stop.arrival);
}

}  // namespace

Destination::Destination(RobotGraph& graph, Index goal, Point start, double limit)
    : graph_(&graph), goal_(goal), start_(start), limit_(limit) {
  labels_[goal].cost = 0;
  queue_.emplace(0, goal);
}

double Destination::estimate(Index node) {
  if (is_anywhere()) return 0;
  while (!labels_[node].is_final && !queue_.empty() && queue_.top().first <= limit_) {
    const Index at = queue_.top().second;
    queue_.pop();
    if (std::exchange(labels_[at].is_final, true)) continue;
    const double cost = labels_[at].cost;
    graph_->for_each_edge(at, [&](const RobotGraph::Edge& edge) {
      Label& before = labels_[edge.to];
      if (before.is_final || !(cost + edge.cost_back < before.cost)) return;
      before.cost = cost + edge.cost_back;
      queue_.emplace(before.cost + distance(graph_->at(edge.to), start_), edge.to);
    });
  }
  return labels_[node].is_final ? labels_[node].cost : HUGE_VAL;
}

bool extend_way(Schedule& schedule, size_t way, RobotGraph& graph, Destination& destination, double stay,
                Destination& refuge) {
  Search search(schedule, way, graph);
  const std::optional<Search::Label> start = search.start();
  if (!start) return false;
  std::optional<std::vector<Stop>> retreat;
  const auto stops = search.run(*start, destination, [&](Search::Label arrived) {
    if (search.safe_until(arrived) == HUGE_VAL) return true;
    arrived.arrival += stay;
    retreat = search.run(arrived, refuge, [](const Search::Label&) { return true; });
    return retreat.has_value();
  });
  if (!stops) return false;
  append_smoothed(schedule, way, graph, *stops);
  if (!destination.is_anywhere()) schedule.set_goal(way, schedule.way(way).last(), stay);
  if (retreat) append_smoothed(schedule, way, graph, *retreat);
  return true;
}

}  // namespace errand::fleet
