#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "drivers/simulator/calls.h"
#include "lib/base/wkb.h"

namespace errand::simulator {
namespace {

using protocol::Message;

// What the arm can make up for when the robot has not stopped exactly where it meant to.
constexpr double kArmSlack = 0.15;
constexpr double kHandlingSeconds = 0.5;

class Gripper {
 public:
  explicit Gripper(Simulation& simulation) : simulation_(simulation) {}

  Message pick(const Message& request) {
    const int64_t id = request.integer("object_id");
    const connection::Result stored = simulation_.db().query(R"(
        SELECT o.robot_id, l.floor_id, l.location::bytea, o.location IS NULL AS anywhere, p.kind, p.footprint::bytea
        FROM errand.object o JOIN errand.object_locations l USING (id)
        LEFT JOIN errand.place_shapes p ON p.id = o.place_id WHERE o.id = $1)",
                                                             {id});
    if (stored.empty()) return not_there();
    if (held_.contains(id) || stored[0]["robot_id"].optional_integer() == simulation_.profile().id) {
      return protocol::done();
    }

    auto& displaced = simulation_.setup().displaced;
    auto moved = displaced.find(request.text_or("tag", ""));
    if (moved == displaced.end()) moved = displaced.find(request.text("object"));
    if (moved == displaced.end()) {
      if (!stored[0]["robot_id"].is_null()) return not_there();
      if (!within_reach(stored[0])) return out_of_reach(request);
    } else {
      if (!moved->second || !within_reach(*moved->second)) return not_there();
      displaced.erase(moved);
    }
    held_.insert(id);
    simulation_.pass_time(kHandlingSeconds);
    return protocol::done();
  }

  Message drop(const Message& request) {
    if (request.has("location") && simulation_.floor_id() != 0 && !within_reach(request.point("location"))) {
      return protocol::failed(fmt::format("{} is out of reach", request.text("place")));
    }
    held_.erase(request.integer("object_id"));
    simulation_.pass_time(kHandlingSeconds);
    return protocol::done();
  }

 private:
  static Message not_there() { return protocol::failed("it is not there").set("missing", true); }
  static Message out_of_reach(const Message& request) {
    return protocol::failed(fmt::format("{} is out of reach", request.text("object")));
  }

  bool reaches(const Shape& shape) const {
    const Profile& robot = simulation_.profile();
    return distance(shape, simulation_.true_pose().position()) <= robot.radius + robot.reach + kArmSlack;
  }

  // The arm gets anywhere on a piece of furniture whose edge it reaches.
  bool within_reach(Point point) const {
    return reaches(Shape{{{point}}}) ||
           std::ranges::any_of(simulation_.scene().shapes, [&](const Shape& furniture) {
             return distance(furniture, point) < 0.01 && reaches(furniture);
           });
  }

  bool within_reach(const connection::Row& stored) const {
    // Without coordinates on either side there is nothing to check.
    if (simulation_.floor_id() == 0 || stored["floor_id"].is_null()) return true;
    if (stored["floor_id"].integer() != simulation_.floor_id()) return false;
    if (stored["location"].is_null()) return true;
    const bool anywhere_in_it = stored["anywhere"].boolean() || stored["kind"].text() == "furniture";
    return within_reach(point_from_wkb(stored["location"].bytes())) ||
           (anywhere_in_it && !stored["footprint"].is_null() &&
            reaches(shape_from_wkb(stored["footprint"].bytes())));
  }

  Simulation& simulation_;
  std::set<int64_t> held_;
};

}  // namespace

void add_gripper_calls(Simulation& simulation) {
  const auto gripper = std::make_shared<Gripper>(simulation);
  simulation.handle("pick", [gripper](const Message& request) { return gripper->pick(request); });
  simulation.handle("drop", [gripper](const Message& request) { return gripper->drop(request); });
}

}  // namespace errand::simulator
