#include "lib/search/visit_order.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lib/base/cancel.h"

namespace errand::search {
namespace {

using Order = std::vector<size_t>;

constexpr size_t kMostExact = 12;
constexpr size_t kAtStart = static_cast<size_t>(-1);

double leg(const Visits& visits, size_t from, size_t to) {
  return from == kAtStart ? visits.from_start[to] : visits.between[from][to];
}

// Dynamic programming over visited sets: a leg delays every spot not yet visited.
Order exact_order(const Visits& visits) {
  const size_t count = visits.chance.size();
  const size_t all = (size_t{1} << count) - 1;
  std::vector<double> still_to_pay((all + 1) * count, 0);
  const auto best_next = [&](size_t visited, size_t at) {
    double waiting = 0;
    for (size_t spot = 0; spot < count; ++spot) waiting += (visited >> spot & 1) ? 0 : visits.chance[spot];
    std::pair<double, size_t> best{HUGE_VAL, count};
    for (size_t next = 0; next < count; ++next) {
      if (visited >> next & 1) continue;
      const size_t then = visited | size_t{1} << next;
      best = std::min(best, {waiting * leg(visits, at, next) + still_to_pay[then * count + next], next});
    }
    return best;
  };
  for (size_t visited = all; visited-- > 1;) {
    poll_cancel();
    for (size_t at = 0; at < count; ++at) {
      if (visited >> at & 1) still_to_pay[visited * count + at] = best_next(visited, at).first;
    }
  }
  Order order;
  for (size_t visited = 0; visited != all; visited |= size_t{1} << order.back()) {
    order.push_back(best_next(visited, order.empty() ? kAtStart : order.back()).second);
  }
  return order;
}

// Always on to the spot with the most chance per metre. `boldness` is the power of the chance: at 0
// this is nearest first, and when high, likeliest first.
Order greedy_order(const Visits& visits, double boldness) {
  Order order(visits.chance.size());
  std::iota(order.begin(), order.end(), 0);
  for (auto next = order.begin(); next != order.end(); ++next) {
    poll_cancel();
    const size_t at = next == order.begin() ? kAtStart : *(next - 1);
    const auto yield = [&](size_t spot) {
      return std::pow(visits.chance[spot], boldness) / (leg(visits, at, spot) + 1e-9);
    };
    std::iter_swap(next, std::ranges::max_element(next, order.end(), {}, yield));
  }
  return order;
}

// Consecutive visits, summed up so that two runs join in constant time.
struct Run {
  size_t first = kAtStart;
  size_t last = kAtStart;
  double length = 0;
  double chance = 0;
  double expected = 0;  // Counted from the run's first spot.
};

class LocalSearch {
 public:
  LocalSearch(const Visits& visits, Order order) : visits_(visits), order_(std::move(order)) {}

  Order improved() && {
    summarise();
    for (bool changed = true; changed;) {
      changed = false;
      for (size_t from = 0; from < order_.size(); ++from) changed |= improve_from(from);
    }
    return std::move(order_);
  }

 private:
  Run single(size_t position) const {
    const size_t spot = order_[position];
    return {spot, spot, 0, visits_.chance[spot], 0};
  }

  Run join(const Run& a, const Run& b) const {
    if (b.first == kAtStart) return a;
    const double delay = a.length + leg(visits_, a.last, b.first);
    return {a.first, b.last, delay + b.length, a.chance + b.chance,
            a.expected + b.expected + b.chance * delay};
  }

  void summarise() {
    const size_t count = order_.size();
    before_.assign(count + 1, {});
    after_.assign(count + 1, {});
    for (size_t i = 0; i < count; ++i) before_[i + 1] = join(before_[i], single(i));
    for (size_t i = count; i-- > 0;) after_[i] = join(single(i), after_[i + 1]);
  }

  // Whether `middle` in place of the positions from `from` to `to` shortens the search.
  bool better(size_t from, const Run& middle, size_t to) const {
    return join(join(before_[from], middle), after_[to + 1]).expected < before_.back().expected * (1 - 1e-9);
  }

  // Tries to reverse a run that starts at `from`, or to swap it with the run that follows it.
  bool improve_from(size_t from) {
    const auto position = [&](size_t i) { return order_.begin() + static_cast<ptrdiff_t>(i); };
    Run forward = single(from);
    Run backward = forward;
    for (size_t split = from + 1; split < order_.size(); ++split) {
      poll_cancel();
      Run following = single(split);
      for (size_t to = split; to < order_.size(); ++to) {
        if (to > split) following = join(following, single(to));
        if (!better(from, join(following, forward), to)) continue;
        std::rotate(position(from), position(split), position(to + 1));
        summarise();
        return true;
      }
      forward = join(forward, single(split));
      backward = join(single(split), backward);
      if (better(from, backward, split)) {
        std::reverse(position(from), position(split + 1));
        summarise();
        return true;
      }
    }
    return false;
  }

  const Visits& visits_;
  Order order_;
  std::vector<Run> before_;
  std::vector<Run> after_;
};

}  // namespace

double expected_distance(const Visits& visits, std::span<const size_t> order) {
  double driven = 0;
  double expected = 0;
  size_t at = kAtStart;
  for (const size_t spot : order) {
    driven += leg(visits, at, spot);
    expected += visits.chance[spot] * driven;
    at = spot;
  }
  return expected;
}

std::vector<size_t> order_visits(const Visits& visits) {
  if (visits.chance.size() <= kMostExact) return exact_order(visits);
  Order best;
  for (const double boldness : {0.0, 1.0, 3.0}) {
    Order order = LocalSearch(visits, greedy_order(visits, boldness)).improved();
    if (best.empty() || expected_distance(visits, order) < expected_distance(visits, best)) {
      best = std::move(order);
    }
  }
  return best;
}

}  // namespace errand::search
