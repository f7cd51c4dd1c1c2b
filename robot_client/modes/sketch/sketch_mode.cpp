// A robot that put_on_sketch has put on a sketch does its tasks by landmarks alone.
#include <fmt/core.h>

#include "robot_client/api/sketches.h"
#include "robot_client/modes/sketch/sketch_trip.h"

namespace errand::client {
namespace {

void travel_to_tied_place(Robot& robot, std::optional<int64_t> place_id) {
  const connection::Row tie =
      robot.db().query("SELECT * FROM errand._landmark_for($1, $2)", {robot.profile().id, place_id})[0];
  if (tie["landmark"].is_null()) throw TaskFailed(tie["reason"].text());
  travel_to_landmark(robot, tie["landmark"].text());
}

connection::Row wanted_object(Robot& robot) {
  const connection::Result found = robot.db().query(
      "SELECT name, place_id, place FROM errand.object_locations WHERE id = $1", {robot.task().object_id});
  if (found.empty()) throw TaskFailed("its object has been deleted");
  if (found[0]["place_id"].is_null())
    throw TaskFailed(found[0]["name"].text() + " is on board another robot");
  return found[0];
}

class SketchMode : public Plugin {
 public:
  void attach(Robot& robot) override {
    if (robot.db().query(site::kRobotsSketchQuery, {robot.profile().id}).empty()) return;
    Behaviour& behaviour = robot.behaviour();
    behaviour.mode = "sketch";
    behaviour.idle = nullptr;
    behaviour.tasks.erase("search");
    behaviour.tasks["landmark"] = [&] { travel_to_landmark(robot, robot.task().details.text("landmark")); };
    behaviour.go_to = [&](int64_t place_id, std::optional<Point>) { travel_to_tied_place(robot, place_id); };
    behaviour.go_to_object = [&] { travel_to_tied_place(robot, wanted_object(robot)["place_id"].integer()); };
    behaviour.go_to_destination = [&] {
      travel_to_tied_place(robot, robot.task().place_id);
      return std::optional<Point>();
    };
    behaviour.find_object = [&] {
      const connection::Row object = wanted_object(robot);
      throw TaskFailed(fmt::format("{} is not at {}", object["name"].text(), object["place"].text()));
    };
    behaviour.on_start.emplace_back([&] {
      if (!robot.driver_offers("steer")) throw DriverFault("following a sketch needs the driver call steer");
    });
  }
};

const bool kSketchMode = SketchMode::install<SketchMode>();

}  // namespace
}  // namespace errand::client
