#pragma once

#include <array>
#include <map>
#include <memory>

#include "lib/grid/path_planner.h"
#include "lib/plan/floor_graph.h"
#include "lib/plan/ground.h"
#include "lib/plan/room_raster.h"

namespace errand::plan {

// A floor compiled for one kind of traveller: its path planner, and the crossings, stands and legs
// that plans have needed so far.
class FloorMap {
 public:
  // One end of a leg.
  struct End {
    enum Kind { pose, stand, door };
    Point point;
    Kind kind = stand;
  };
  // A leg in this area may go anywhere.
  static constexpr Id kAnywhere = -1;

  FloorMap(std::shared_ptr<const world::FloorLayout> layout, std::shared_ptr<const Ground> ground,
           Traveller traveller);

  // Takes in a newer layout or ground of the same frame, and recompiles only near what differs.
  void update(std::shared_ptr<const world::FloorLayout> layout, std::shared_ptr<const Ground> ground);

  void avoid(const world::Avoided& avoided);

  // Changes to another copy of the same layout.
  void adopt(std::shared_ptr<const world::FloorLayout> layout);

  grid::PathPlanner& planner() { return planner_; }
  const Ground& ground() const { return *ground_; }
  const world::FloorLayout& layout() const { return *layout_; }
  const RoomRaster& rooms();

  // Where the traveller passes through a door or waits for a lift; nothing if it does not fit there.
  std::optional<Point> crossing(const world::Link& link);
  // Whether it gets through a door between two rooms, as far as the cells around the door say.
  bool lets_through(const world::Link& door);
  // Where it can stand to reach a place, or a location in it. See stands.h.
  std::vector<Point> stands(const world::Place& place, std::optional<Point> location, double arm);
  // The cell from which a robot at this reported position sets out.
  std::optional<grid::Cell> cell_for_pose(Point point);
  // A safe path that keeps to the area and the open floor; null if there is none.
  std::shared_ptr<const grid::Path> leg(const FloorGraph& graph, Id area, End from, End to);

  size_t bytes() const;

 private:
  void recompile();
  bool joins_its_rooms(const world::Link& door, Point start, const grid::BitGrid& cells);
  std::optional<Point> find_crossing(const world::Link& link);
  std::optional<grid::Path> plan_leg(const FloorGraph& graph, Id area, End from, End to);
  void make_room_in_memory();

  std::shared_ptr<const world::FloorLayout> layout_;
  std::shared_ptr<const Ground> ground_;
  Traveller traveller_;
  grid::PathPlanner planner_;
  std::optional<RoomRaster> rooms_;
  std::map<Id, std::optional<Point>> crossings_;
  std::map<Id, bool> doors_passed_;
  std::map<std::pair<Id, std::array<double, 3>>, std::vector<Point>> stands_;
  std::map<std::pair<Id, std::array<double, 4>>, std::shared_ptr<const grid::Path>> legs_;
  size_t remembered_bytes_ = 0;
  bool is_compiled_ = true;  // false after a cancelled recompile()
};

}  // namespace errand::plan
