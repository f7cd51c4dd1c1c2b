// Keeps a tag robot apart from the others: it takes no step that could end off the ground that it holds.
#pragma once

#include <optional>
#include <vector>

#include "robot_client/api/tags.h"
#include "robot_client/modes/right_of_way.h"
#include "robot_client/modes/tags/ground.h"
#include "robot_client/modes/tags/pilot.h"

namespace errand::client {

class TagTraffic {
 public:
  TagTraffic(Robot& robot, RightOfWay& right) : robot_(robot), right_(right) {}

  // Holds the ground around the tag and no more, and with `withdraw` waits for nothing either.
  void stand(const tags::Landmark& at, bool withdraw);
  // The robots in the way; none if the whole route is granted.
  std::vector<api::Id> reserve_route(const tags::Landmark& at, const Polyline& route, int64_t precedence);
  // Waits until it holds that much around the tag. False if that has cost it its route.
  bool hold(const tags::Landmark& at, double within);

  struct Refuge {
    // Where it stands, if there is no better.
    Point at;
    int64_t precedence = 0;
  };
  // Where to go, if a robot that goes first needs the room.
  std::optional<Refuge> refuge(const tags::Landmark& at);

 private:
  tags::Ground ground_around(const tags::Landmark& at) const;
  tags::Ground believed_ground(const tags::Landmark& at) const;
  Polyline line_over(const tags::Ground& ground, Point first) const;
  void keep(tags::Ground ground);
  std::vector<api::Id> reserve(const tags::Ground& ground, int64_t precedence, bool is_setting_out = false);

  std::vector<api::Neighbour> neighbours() const;
  // Metres by which a disc could grow before it is too near to a line of the other robot.
  double room(Point centre, double radius, const api::Neighbour& other, const Shape& line) const;
  bool leads_clear_of(const tags::Ground& ground, const api::Neighbour& other) const;
  bool asks_for_room(const api::Neighbour& other, const tags::Ground& ground) const;
  // By a robot that has strayed from its tags, or that makes room for one.
  bool is_wanted_by_a_stray(const tags::Ground& ground) const;

  Robot& robot_;
  RightOfWay& right_;
  tags::Ground held_;
  // How far the robot may be from the tag that it read last.
  std::string strayed_from_;
  double strayed_ = 0;
  bool is_waiting_ = false;
  int refusals_ = 0;
};

}  // namespace errand::client
