#pragma once

#include <map>
#include <string>
#include <vector>

#include "drivers/simulator/rules.h"

namespace errand::simulator {

// Follows a robot's true body, and says where it breaks the rules.
class Referee {
 public:
  explicit Referee(double radius) : radius_(radius) {}

  // From now on these hold. The robot may leave whatever it is in at `position`.
  void take_rules(Rules rules, Point position);
  // For a robot that has come by lift, and so was in nothing before.
  std::vector<std::string> arrive(Rules rules, Point position);
  // What the robot has done wrong since the last position, which is a few centimetres away.
  std::vector<std::string> move_to(Point position);
  bool may_board(int64_t lift_id) const;

 private:
  enum class Depth { outside, touching, body, centre };
  struct Intrusion {
    Depth depth = Depth::outside;
    std::string into;
  };
  // By the id of the place that is shut, or the negative number of a zone.
  using Intrusions = std::map<int64_t, Intrusion>;

  const Room* room_at(Point point) const;
  Depth depth_in(const Shape& shape, Point position) const;
  Intrusions intrusions_at(Point position) const;
  void judge_areas(Point position, std::vector<std::string>& faults);
  void judge_spans(Point position, std::vector<std::string>& faults) const;
  void judge_change_of_room(Point position, std::vector<std::string>& faults);
  void judge_lanes(Point position, std::vector<std::string>& faults) const;
  const Link* door_against(const Room& from, const Room& to, Point crossing) const;

  double radius_;
  Rules rules_;
  std::vector<Box> zone_boxes_;
  bool has_restricted_doors_ = false;

  Point position_;
  // Where it was when the rules came, until it has driven off.
  std::optional<Point> caught_at_;
  // How far it may be in each area without a new violation.
  std::map<int64_t, Depth> allowed_;
  const Room* room_ = nullptr;
  // The last position in that room.
  Point left_room_at_;
};

}  // namespace errand::simulator
