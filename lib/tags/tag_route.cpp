#include "lib/tags/tag_route.h"

#include <algorithm>
#include <optional>
#include <queue>
#include <tuple>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::tags {
namespace {

constexpr uint32_t kNone = UINT32_MAX;
// Lengths this close are equal, so that rounding does not decide between routes.
constexpr double kLengthTie = 1e-7;
// A turn on the way outweighs the one at the start, which only breaks the remaining ties.
constexpr uint32_t kTurnOnTheWay = 2;
constexpr uint32_t kTurnAtStart = 1;
constexpr uint32_t kRimNeighbours = 5;

bool same_way(Point a, Point b) {
  return std::abs(cross(a, b)) <= 1e-6 * dot(a, b);
}

// A way to reach a tag. Turns depend on the hop it was reached by, so a tag can have several.
struct Arrival {
  uint32_t tag = 0;
  uint32_t hop = kNone;
  uint32_t previous = kNone;  // Among the settled arrivals.
  uint32_t turns = 0;
  double length = 0;
};

struct Candidate {
  double least_length = 0;  // Of a whole route through it, in units of kLengthTie.
  uint32_t least_turns = 0;
  Arrival arrival;

  // Of equals the one furthest along goes first, so open floor costs one test a hop.
  bool operator>(const Candidate& other) const {
    return std::tie(least_length, least_turns, other.arrival.length) >
           std::tie(other.least_length, other.least_turns, arrival.length);
  }
};

// A priority queue that sorts only its best few. Most of the others are beaten before their turn, and
// sorting them was the largest cost of a route.
class Candidates {
 public:
  void push(const Candidate& candidate) {
    if (candidate.least_length > soon_up_to_) return later_.push_back(candidate);
    soon_.push(candidate);
  }

  template <typename Beaten>
  std::optional<Arrival> pop(const Beaten& beaten) {
    if (soon_.empty()) sort_some(beaten);
    if (soon_.empty()) return std::nullopt;
    const Arrival best = soon_.top().arrival;
    soon_.pop();
    return best;
  }

 private:
  template <typename Beaten>
  void sort_some(const Beaten& beaten) {
    constexpr double kShareOfSpread = 0.1;
    std::erase_if(later_, [&](const Candidate& candidate) { return beaten(candidate.arrival); });
    if (later_.empty()) return;
    const auto [best, worst] = std::ranges::minmax_element(later_, {}, &Candidate::least_length);
    soon_up_to_ = best->least_length + kShareOfSpread * (worst->least_length - best->least_length);
    std::erase_if(later_, [&](const Candidate& candidate) {
      if (candidate.least_length > soon_up_to_) return false;
      soon_.push(candidate);
      return true;
    });
  }

  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> soon_;
  std::vector<Candidate> later_;
  double soon_up_to_ = 0;
};

std::vector<RouteStep> steps_to_last(const TagGraph& graph, const std::vector<Arrival>& settled,
                                     double heading) {
  std::vector<RouteStep> steps;
  for (auto i = static_cast<uint32_t>(settled.size() - 1); i != kNone; i = settled[i].previous) {
    steps.push_back({.tag = settled[i].tag, .distance_so_far = settled[i].length});
  }
  std::ranges::reverse(steps);
  for (size_t i = 0; i + 1 < steps.size(); ++i) {
    const Point from = graph.at(steps[i].tag);
    const Point to = graph.at(steps[i + 1].tag);
    const double turn = wrap_angle(bearing(from, to) - heading);
    steps[i].turn = std::abs(turn) < 1e-9 ? 0 : turn;
    steps[i].advance = distance(from, to);
    heading = bearing(from, to);
  }
  return steps;
}

}  // namespace

TagRouter::TagRouter(const TagGraph& graph, const Obstacles& obstacles, double radius)
    : graph_(graph),
      obstacles_(obstacles),
      radius_(radius),
      verdicts_(graph.hop_count() / 2, Verdict::untested) {}

void TagRouter::keep_margin(double margin, bool off_rim, uint32_t start, uint32_t goal) {
  margin_ = margin;
  off_rim_ = off_rim;
  without_margin_ = {start, goal};
}

bool TagRouter::passable(uint32_t from, Hop hop) {
  Verdict& verdict = verdicts_[hop.line];
  if (verdict == Verdict::untested) {
    ++tests_;
    const bool at_an_end =
        std::ranges::any_of(without_margin_, [&](uint32_t end) { return end == from || end == hop.to; });
    const auto on_rim = [&](uint32_t tag) {
      return graph_.end_hop(tag) - graph_.first_hop(tag) <= kRimNeighbours;
    };
    const bool clear =
        (!off_rim_ || at_an_end || !(on_rim(from) || on_rim(hop.to))) &&
        obstacles_.clear(graph_.at(from), graph_.at(hop.to), at_an_end ? radius_ : radius_ + margin_);
    verdict = clear ? Verdict::clear : Verdict::blocked;
  }
  return verdict == Verdict::clear && !obstacles_.wrong_way(graph_.at(from), graph_.at(hop.to));
}

std::vector<RouteStep> TagRouter::route(uint32_t start, double heading, uint32_t goal, Method method) {
  require(std::isfinite(heading), "heading must be finite");
  std::vector<Arrival> settled;
  std::vector<bool> hop_settled(graph_.hop_count());
  std::vector<uint32_t> first_arrival(graph_.size(), kNone);
  // Only a shortest way to a tag can be part of a shortest route, and only with few enough turns
  // that facing another way could still pay.
  const auto beaten = [&](const Arrival& arrival) {
    if (first_arrival[arrival.tag] == kNone) return false;
    const Arrival& first = settled[first_arrival[arrival.tag]];
    return arrival.length > first.length + kLengthTie || arrival.turns >= first.turns + kTurnOnTheWay;
  };

  const Point facing_at_start{std::cos(heading), std::sin(heading)};
  Candidates open;
  open.push({.arrival = {.tag = start}});
  while (const std::optional<Arrival> best = open.pop(beaten)) {
    poll_cancel();
    const Arrival& arrival = *best;
    const Point here = graph_.at(arrival.tag);
    Point facing = facing_at_start;
    if (arrival.hop != kNone) {
      const uint32_t from = settled[arrival.previous].tag;
      if (hop_settled[arrival.hop] || beaten(arrival) || !passable(from, graph_.hop(arrival.hop))) continue;
      hop_settled[arrival.hop] = true;
      facing = here - graph_.at(from);
    }
    const auto index = static_cast<uint32_t>(settled.size());
    settled.push_back(arrival);
    if (arrival.tag == goal) return steps_to_last(graph_, settled, heading);
    if (first_arrival[arrival.tag] == kNone) first_arrival[arrival.tag] = index;

    const uint32_t turn_cost = arrival.hop == kNone ? kTurnAtStart : kTurnOnTheWay;
    for (uint32_t h = graph_.first_hop(arrival.tag); h < graph_.end_hop(arrival.tag); ++h) {
      const Hop hop = graph_.hop(h);
      const Point step = graph_.at(hop.to) - here;
      const Arrival next{hop.to, h, index, arrival.turns + (same_way(facing, step) ? 0 : turn_cost),
                         arrival.length + norm(step)};
      if (verdicts_[hop.line] == Verdict::blocked || beaten(next)) continue;
      const Point rest = method == Method::a_star ? graph_.at(goal) - graph_.at(hop.to) : Point{};
      open.push({std::rint((next.length + graph_.least_length(rest)) / kLengthTie),
                 next.turns + (same_way(step, rest) ? 0 : kTurnOnTheWay), next});
    }
  }
  return {};
}

std::vector<double> TagRouter::distances_from(uint32_t start, std::set<uint32_t> wanted) {
  std::vector<double> distances(graph_.size(), HUGE_VAL);
  using Reached = std::pair<double, uint32_t>;
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> open;
  distances[start] = 0;
  open.emplace(0, start);
  while (!open.empty()) {
    poll_cancel();
    const auto [length, tag] = open.top();
    open.pop();
    if (length > distances[tag]) continue;
    if (wanted.erase(tag) == 1 && wanted.empty()) break;
    for (uint32_t h = graph_.first_hop(tag); h < graph_.end_hop(tag); ++h) {
      const Hop hop = graph_.hop(h);
      const double further = length + distance(graph_.at(tag), graph_.at(hop.to));
      if (further < distances[hop.to] - kLengthTie && passable(tag, hop)) {
        distances[hop.to] = further;
        open.emplace(further, hop.to);
      }
    }
  }
  return distances;
}

}  // namespace errand::tags
