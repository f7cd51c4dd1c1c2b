#pragma once

#include <deque>

#include "lib/plan/journey.h"

namespace errand::plan {

// The stops and ways of one journey, unfolded as its search reaches them.
class JourneyGraph {
 public:
  using Index = uint32_t;
  static constexpr Index kStart = 0;

  struct Way {
    Index to = 0;
    // Where it is driven; nothing for a ride or a step into a lift.
    std::optional<Id> area;
    const world::Link* link = nullptr;
    Id link_entered_from = 0;
    bool is_lane = false;
    // Beyond the metres driven. For a lane, in place of them.
    double toll = 0;
    // A guess from below until the way is measured.
    double cost = 0;
    bool measured = false;
    std::shared_ptr<const grid::Path> path = nullptr;
  };

  struct Stop {
    enum Kind { start, behind_door, waypoint, boarding, goal };
    Kind kind = start;
    Id floor = 0;
    // The area, the waypoint, or the lift or far place being boarded.
    Id place = 0;
    const world::Link* link = nullptr;
    // Exact but for doors and landings, which the grid may shift.
    std::optional<Point> point;
    bool unfolded = false;
    std::vector<Way> ways = {};
  };

  JourneyGraph(Site& site, const Traveller& traveller, Position start, const Destination& destination);

  size_t size() const { return stops_.size(); }
  const Stop& stop(Index index) const { return stops_[index]; }
  std::vector<Way>& ways_from(Index index);
  bool has_goal() const { return !goals_.empty(); }
  bool keeps_to_lanes(Id floor);
  std::optional<Id> unmapped_floor() const { return unmapped_floor_; }

 private:
  struct Goal {
    Index stop;
    std::vector<Id> areas;
    std::optional<Id> waypoint;  // from which a robot on lanes goes there
  };

  void add_goals(Position start, const Destination& destination);
  std::optional<Id> nearest_waypoint(Id floor, const Shape& to);
  bool can_drive_on(Id floor);
  Index stop_for(const Stop& wanted);
  Index waypoint_stop(Id floor, Id waypoint);
  void add_way(Index from, Way way);

  void unfold_area(Index index, Id area);
  void unfold_waypoint(Index index);
  void join_lanes();
  void board(Index from, const FloorGraph::Exit& exit, std::optional<Id> area);
  void unfold_boarding(Index index);
  void alight(Index from, const world::Link& link, const Junction& far_end, double toll);

  Site& site_;
  const Traveller& traveller_;
  std::deque<Stop> stops_;
  std::map<std::array<Id, 4>, Index> known_stops_;
  std::map<Id, bool> on_lanes_;
  std::vector<Goal> goals_;
  std::optional<Id> unmapped_floor_;
};

}  // namespace errand::plan
