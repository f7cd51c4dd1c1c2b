#include "lib/fleet/schedule.h"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "lib/base/cancel.h"

namespace errand::fleet {
namespace {

// Seconds from one robot passing a point until the next sets out for it: a report, a poll and getting under
// way.
constexpr double kHeadway = 1;
// What a new way must keep before and after others. It is less, so that a way which was booked still fits.
constexpr double kPlannedHeadway = 0.8;

}  // namespace

Schedule::Schedule(std::vector<Way> ways)
    : ways_(std::move(ways)), editions_(ways_.size()), changed_(ways_.size()) {
  for (size_t i = 0; i < ways_.size(); ++i) {
    largest_radius_ = std::max(largest_radius_, ways_[i].radius);
    changed_[i] = !ways_[i].is_booked;
  }
  retime();
  if (std::ranges::find(changed_, true) != changed_.end()) put_in_order();
}

void Schedule::enter(size_t index, int from_point) {
  for (int point = from_point; point <= ways_[index].last(); ++point)
    index_.add(ways_[index].points[point], {static_cast<uint32_t>(index), point, editions_[index]});
}

void Schedule::replace(size_t index, Way way) {
  ways_[index] = std::move(way);
  ++editions_[index];
  changed_[index] = true;
  enter(index, ways_[index].reached);
}

void Schedule::append(size_t index, Point point, double departure, double arrival) {
  Way& way = ways_[index];
  way.departures.back() = departure;
  way.points.push_back(point);
  way.arrivals.push_back(arrival);
  way.departures.push_back(arrival);
  changed_[index] = true;
  enter(index, way.last());
}

void Schedule::set_goal(size_t index, std::optional<int> goal, double stay) {
  Way& way = ways_[index];
  way.goal = goal;
  way.stay = stay;
  if (goal == way.last()) way.departures.back() = way.arrivals.back() + stay;
}

bool Schedule::conflict(const Way& a, Point at_a, bool a_has_it, const Way& b, Point at_b, bool b_has_it) {
  constexpr double kNoCloser = 0.01;
  if (a_has_it && b_has_it) return false;
  double least = separation(a.radius, b.radius);
  // Robots that have come to stand too near to each other must be able to part.
  if (b_has_it) least = std::min(least, distance(a.points[a.released], at_b) - kNoCloser);
  if (a_has_it) least = std::min(least, distance(b.points[b.released], at_a) - kNoCloser);
  return distance(at_a, at_b) < least;
}

void Schedule::safe_intervals(size_t index, Point at, bool is_released, std::vector<Interval>& safe) const {
  thread_local std::vector<Interval> taken;
  taken.clear();
  for_each_conflict(index, at, is_released, [&](size_t other, int point) {
    const Interval use{ways_[other].taken_from(point) - kPlannedHeadway,
                       ways_[other].taken_until(point) + kPlannedHeadway};
    if (!taken.empty() && use.until >= taken.back().from && use.from <= taken.back().until) {
      taken.back() = {std::min(taken.back().from, use.from), std::max(taken.back().until, use.until)};
    } else {
      taken.push_back(use);
    }
  });
  std::ranges::sort(taken, {}, &Interval::from);
  double free_from = -HUGE_VAL;
  for (const Interval& use : taken) {
    if (use.from > std::max(free_from, 0.0)) safe.push_back({free_from, use.from});
    free_from = std::max(free_from, use.until);
  }
  if (free_from < HUGE_VAL) safe.push_back({free_from, HUGE_VAL});
}

void Schedule::order(size_t index) {
  Way& mine = ways_[index];
  // For each pair of a later and an earlier way, and each point of the later: how far the earlier must have
  // got.
  std::map<std::pair<size_t, size_t>, std::map<int, int>> needs;
  for (int point = mine.reached; point <= mine.last(); ++point) {
    poll_cancel();
    for_each_conflict(index, mine.points[point], point <= mine.released, [&](size_t other, int its_point) {
      const bool i_am_later = mine.taken_from(point) > ways_[other].taken_from(its_point);
      const Way& earlier = i_am_later ? ways_[other] : mine;
      int& need = i_am_later ? needs[{index, other}][point] : needs[{other, index}][its_point];
      need = std::max(need, (earlier.is_booked ? (i_am_later ? its_point : point) : earlier.last()) + 1);
    });
  }
  mine.dependencies.clear();
  for (Way& way : ways_)
    std::erase_if(way.dependencies, [&](const Dependency& on) { return on.other == mine.robot; });
  for (const auto& [pair, steps] : needs) {
    std::vector<Dependency>& dependencies = ways_[pair.first].dependencies;
    int implied = 0;
    for (const auto& [at, passed] : steps) {
      if (passed > implied) dependencies.push_back({at, ways_[pair.second].robot, passed});
      implied = std::max(implied, passed);
    }
    std::ranges::stable_sort(dependencies, {}, &Dependency::at);
  }
}

void Schedule::put_in_order() {
  for (size_t i = 0; i < ways_.size(); ++i) {
    if (changed_[i]) order(i);
  }
  changed_.assign(ways_.size(), false);
  retime();
}

// Runs the dependency graph forwards from where the robots are. A way ends where that run gets stuck, so the
// graph that is left has no cycle, and no robot waits for one that will never pass.
void Schedule::retime() {
  std::unordered_map<Id, size_t> index_of;
  std::vector<int> timed(ways_.size());
  std::vector<size_t> next_dependency(ways_.size());
  for (size_t i = 0; i < ways_.size(); ++i) index_of[ways_[i].robot] = i;
  for (size_t i = 0; i < ways_.size(); ++i) {
    Way& way = ways_[i];
    std::erase_if(way.dependencies, [&](const Dependency& on) {
      const auto other = index_of.find(on.other);
      return other == index_of.end() || on.at > way.last() || on.passed <= ways_[other->second].reached;
    });
    way.arrivals.assign(way.points.size(), 0);
    way.departures.assign(way.points.size(), 0);
    way.departures[way.reached] = std::max(way.delay, way.goal == way.reached ? way.stay : 0);
    timed[i] = way.reached;
  }

  const auto advance = [&](size_t i) {
    Way& way = ways_[i];
    int& here = timed[i];
    if (here == way.last()) return false;
    for (size_t& next = next_dependency[i];
         next < way.dependencies.size() && way.dependencies[next].at <= here + 1; ++next) {
      const Dependency& on = way.dependencies[next];
      const size_t other = index_of[on.other];
      if (on.at <= way.released) continue;
      if (timed[other] < on.passed) return false;
      way.departures[here] = std::max(way.departures[here], ways_[other].arrivals[on.passed] + kHeadway);
    }
    const double arrival =
        way.departures[here] + distance(way.points[here], way.points[here + 1]) / way.speed;
    way.arrivals[++here] = arrival;
    way.departures[here] = arrival + (way.goal == here ? way.stay : 0);
    return true;
  };
  for (bool moved = true; std::exchange(moved, false);) {
    poll_cancel();
    for (size_t i = 0; i < ways_.size(); ++i) {
      while (advance(i)) moved = true;
    }
  }

  index_ = {};
  for (size_t i = 0; i < ways_.size(); ++i) {
    Way& way = ways_[i];
    way.points.resize(timed[i] + 1);
    way.arrivals.resize(way.points.size());
    way.departures.resize(way.points.size());
    if (way.goal > way.last()) way.goal.reset();
    std::erase_if(way.dependencies, [&](const Dependency& on) { return on.at > way.last(); });
    enter(i, way.reached);
  }
}

}  // namespace errand::fleet
