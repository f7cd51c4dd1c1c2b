#include "robot_client/navigation/lifts.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/lines.h"
#include "robot_client/api/traffic.h"

namespace errand::navigation {
namespace {

constexpr double kAskControllerEvery = 0.3;
// Metres from where a robot stands in a car. One that is further on is in the doorway, and drives on.
constexpr double kInCar = 0.6;

protocol::Message lift_request(const char* op, const api::Lift& lift) {
  return protocol::request(op).set("lift", lift.name).set("lift_id", lift.id);
}

}  // namespace

api::Lift Lifts::lift_for(const api::Floor& floor, const api::Step& ride, Point car) const {
  const auto controlled = std::ranges::find(floor.controlled_lifts, ride.place_id, &api::Lift::id);
  if (controlled != floor.controlled_lifts.end()) return {ride.place_id, ride.place, car, controlled->device};
  if (!robot_.driver_offers("ride")) {
    throw client::TaskFailed(fmt::format(
        "the way leads through the lift {}, which has no controller, and the driver has no calls for lifts",
        ride.place));
  }
  return {ride.place_id, ride.place, car, std::nullopt};
}

bool Lifts::call(const api::Lift& lift) {
  if (held_ && held_->id != lift.id) let_go();
  held_ = lift;
  const api::Whereabouts& here = robot_.whereabouts().value();
  if (lift.device) return api::use_device(robot_.caller(), *lift.device, here.floor_id);
  if (robot_.driver_offers("call_lift"))
    robot_.require(lift_request("call_lift", lift).set("floor", here.floor));
  return true;
}

bool Lifts::lets_it_drive(const Polyline& way) {
  const bool is_through_car =
      held_ && held_->device && way.size() > 1 && distance(Shape{{way}}, held_->car.value()) < kInCar;
  const bool is_shut = is_through_car && !call(api::Lift(*held_));
  // What the driver has been released cannot be taken back without a stop.
  if (!std::exchange(is_awaited_, is_shut) && is_shut) robot_.session().outdate_plans();
  return !is_shut;
}

protocol::Message Lifts::ride_by_controller(const api::Step& ride, const Pose& arrival) {
  const api::Lift& lift = held_.value();
  protocol::Message request = protocol::request("set_pose");
  request.set("pose", arrival).set("floor", ride.floor).set("floor_id", ride.floor_id);
  for (;; robot_.wait(kAskControllerEvery)) {
    const Point at = robot_.position();
    if (std::min(distance(at, lift.car.value()), distance(at, arrival.position())) > kClearOfLift)
      throw client::RobotTrouble("it was taken out of the lift " + lift.name);
    try {
      if (api::use_device(robot_.caller(), lift.device.value(), ride.floor_id))
        return robot_.driver_offers("set_pose") ? robot_.require(request) : protocol::done();
    } catch (const api::Interrupted&) {
      continue;  // the next beat renews the lease
    } catch (const client::RobotTrouble&) {
      continue;  // as when no radio reaches into the car
    }
  }
}

void Lifts::ride(const api::Step& ride) {
  api::Lift& lift = held_.value();
  Pose pose{ride.path.at(0).x, ride.path.at(0).y, robot_.whereabouts().value().pose.yaw};
  {
    const client::Robot::Undisturbed undisturbed(robot_);
    const protocol::Message reply = lift.device ? ride_by_controller(ride, pose)
                                                : robot_.require(lift_request("ride", lift)
                                                                     .set("location", pose.position())
                                                                     .set("floor", ride.floor)
                                                                     .set("floor_id", ride.floor_id));
    if (reply.has("pose")) pose = reply.pose("pose");
  }
  lift.car = ride.path[0];
  robot_.set_whereabouts(ride.floor_id, pose);
}

void Lifts::release_if_left(std::optional<api::Id> boarding) {
  if (!held_ || held_->id == boarding || distance(robot_.position(), held_->car.value()) < kClearOfLift)
    return;
  let_go();
  api::release_way(robot_.caller(), false);
}

void Lifts::let_go() {
  const std::optional<api::Lift> lift = std::exchange(held_, std::nullopt);
  if (lift && lift->device) {
    api::use_device(robot_.caller(), *lift->device, std::nullopt);
  } else if (lift && robot_.driver_offers("release_lift")) {
    robot_.call(lift_request("release_lift", *lift));
  }
}

}  // namespace errand::navigation
