#include "robot_client/navigation/passages.h"

#include <algorithm>

#include "robot_client/navigation/route.h"

namespace errand::navigation {
namespace {

// A shut door this near to the body would stop the robot.
constexpr double kDoorMargin = 0.2;

protocol::Message lift_request(const char* op, const Lift& lift) {
  return protocol::request(op).set("lift", lift.name).set("lift_id", lift.id);
}

}  // namespace

bool Passages::is_on(const site::Door& door, const Polyline& way) const {
  return comes_within(way, door.span, robot_.profile().radius + kDoorMargin);
}

protocol::Message Passages::door_request(const char* op, const site::Door& door) const {
  const Polyline& span = door.span.parts.front();
  return protocol::request(op)
      .set("door", door.name)
      .set("door_id", door.id)
      .set("floor", robot_.whereabouts().value().floor)
      .set("location", (span.front() + span.back()) * 0.5);
}

std::vector<site::Door> Passages::doors_to_open(const site::FloorMap& floor, const Polyline& way) const {
  std::vector<site::Door> doors;
  if (!robot_.driver_offers("open_door")) return doors;
  for (const site::Door& door : floor.doors) {
    if (is_on(door, way) && std::ranges::find(open_doors_, door.id, &site::Door::id) == open_doors_.end()) {
      doors.push_back(door);
    }
  }
  return doors;
}

void Passages::open(const site::Door& door) {
  robot_.require(door_request("open_door", door));
  open_doors_.push_back(door);
}

void Passages::release_behind(const Polyline& ahead, const std::optional<Lift>& boarding) {
  for (auto door = open_doors_.begin(); door != open_doors_.end();) {
    if (is_on(*door, ahead)) {
      ++door;
      continue;
    }
    if (robot_.driver_offers("release_door")) robot_.call(door_request("release_door", *door));
    door = open_doors_.erase(door);
  }
  if (!lift_ || (boarding && boarding->id == lift_->id) || distance(ahead.front(), lift_->car) < kClearOfLift)
    return;
  tell_driver_lift_is_free();
  traffic_.release(false);
  restore_precedence();
}

void Passages::tell_driver_lift_is_free() {
  if (lift_ && robot_.driver_offers("release_lift")) robot_.call(lift_request("release_lift", *lift_));
  lift_.reset();
}

void Passages::call_lift(const Lift& lift) {
  if (lift_ && lift_->id != lift.id) tell_driver_lift_is_free();
  lift_ = lift;
  restore_precedence();
  if (robot_.driver_offers("call_lift")) {
    robot_.require(lift_request("call_lift", lift).set("floor", robot_.whereabouts().value().floor));
  }
}

void Passages::ride(int64_t floor_id, const std::string& floor, Point arrival) {
  const protocol::Message reply = robot_.require(lift_request("ride", lift_.value())
                                                     .set("floor", floor)
                                                     .set("floor_id", floor_id)
                                                     .set("location", arrival));
  lift_.value().car = arrival;
  robot_.set_whereabouts(floor_id, reply.has("pose")
                                       ? reply.pose("pose")
                                       : Pose{arrival.x, arrival.y, robot_.whereabouts().value().pose.yaw});
  robot_.session().beat();
  traffic_.release(true);
}

void Passages::restore_precedence() {
  robot_.session().override_precedence(lift_ ? std::optional<int64_t>(0) : std::nullopt);
}

}  // namespace errand::navigation
