#pragma once

#include "lib/fleet/point_index.h"
#include "lib/fleet/way.h"

namespace errand::fleet {

struct Interval {
  double from = 0;
  double until = 0;
};

// The ways of all robots on one floor, with their expected times.
class Schedule {
 public:
  // Drops what depends on absent robots, and cuts ways short of what cannot be passed.
  explicit Schedule(std::vector<Way> ways);

  const std::vector<Way>& ways() const { return ways_; }
  const Way& way(size_t index) const { return ways_[index]; }

  // Each leaves the order of passage for put_in_order() to mend.
  void replace(size_t index, Way way);
  void append(size_t index, Point point, double departure, double arrival);
  void set_goal(size_t index, std::optional<int> goal, double stay);
  // Derives the order of passage from the times of the ways that have changed.
  void put_in_order();

  // Calls `visit(other's index, its point)` for each point of another way that conflicts with this robot
  // being at a point. `is_released` says that it has that point already.
  template <typename Visit>
  void for_each_conflict(size_t index, Point at, bool is_released, Visit visit) const {
    const Way& mine = ways_[index];
    index_.near(at, separation(mine.radius, largest_radius_), [&](Point there, const Entry& entry) {
      const Way& other = ways_[entry.way];
      if (entry.way == index || entry.edition != editions_[entry.way]) return;
      if (conflict(mine, at, is_released, other, there, entry.point <= other.released))
        visit(entry.way, entry.point);
    });
  }
  static bool conflict(const Way& a, Point at_a, bool a_has_it, const Way& b, Point at_b, bool b_has_it);

  // The times at which the robot may be at a point, in order: the safe intervals of SIPP.
  void safe_intervals(size_t index, Point at, bool is_released, std::vector<Interval>& safe) const;

 private:
  struct Entry {
    uint32_t way;
    int point;
    uint32_t edition;
  };

  void enter(size_t index, int from_point);
  void order(size_t index);
  void retime();

  std::vector<Way> ways_;
  // The index keeps the points of replaced ways, and tells them by their edition.
  PointIndex<Entry> index_;
  std::vector<uint32_t> editions_;
  std::vector<bool> changed_;
  double largest_radius_ = 0;
};

}  // namespace errand::fleet
