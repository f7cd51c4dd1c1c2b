#pragma once

#include <memory>
#include <span>
#include <unordered_map>

#include "lib/plan/traveller.h"

namespace errand::plan {

// How a floor hangs together, without its grid. A robot roams within an area and leaves it by links.
// An area is a room with the doorless rooms inside it, or the open floor that no footprint covers. A
// floor without any door is all open floor.
class FloorGraph {
 public:
  static constexpr Id kOpenFloor = 0;

  struct Exit {
    const world::Link* link;
    Id from;  // the link's end on this side
    // The area or waypoint behind it, or the lift or far place if it leaves the floor.
    Id to;
    bool leaves_floor;
    // What an explicit cost adds to the way, or a lane's whole cost.
    double cost;

    bool is_open_to(const Traveller& traveller) const { return traveller.may_cross(*link, from == link->a); }
  };

  explicit FloorGraph(std::shared_ptr<const world::FloorLayout> layout);

  const std::shared_ptr<const world::FloorLayout>& layout() const { return layout_; }
  // Null stands for no room.
  Id area_of(const world::Place* room) const;
  Id area_of_end(const world::Place& end) const { return area_of(layout_->room_of(end)); }
  // The areas in which a leg to or from this point may lie.
  std::vector<Id> areas_at(Point point) const;
  // The one area that a point belongs to: in a doorway between outlines, that of the nearer room.
  Id area_nearest(Point point) const;
  // The place that a plan names for an area.
  const world::Place& place_for(Id area) const;
  bool has_doors() const { return !areas_.empty(); }
  bool open_floor_has_doors() const { return open_floor_has_doors_; }

  std::span<const Exit> exits_of_area(Id area) const { return exits_in(area_exits_, area); }
  std::span<const Exit> exits_of_waypoint(Id waypoint) const { return exits_in(waypoint_exits_, waypoint); }
  const std::vector<const world::Link*>& lanes() const { return lanes_; }
  // A robot with a lane graph of its own does where there are such lanes, and any robot where there is no
  // grid.
  bool keeps_to_lanes(const Traveller& traveller, bool has_grid) const;

  size_t bytes() const { return layout_->links().size() * 4 * sizeof(Exit) + areas_.size() * 48; }

 private:
  using Exits = std::unordered_map<Id, std::vector<Exit>>;
  static std::span<const Exit> exits_in(const Exits& exits, Id of);
  void find_areas();
  void add_exits(const world::Link& link);

  std::shared_ptr<const world::FloorLayout> layout_;
  std::unordered_map<Id, Id> areas_;
  Exits area_exits_;
  Exits waypoint_exits_;
  std::vector<const world::Link*> lanes_;
  bool open_floor_has_doors_ = false;
};

}  // namespace errand::plan
