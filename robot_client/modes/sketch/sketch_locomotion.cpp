#include "robot_client/modes/sketch/sketch_locomotion.h"

#include "robot_client/modes/sketch/sketch_trip.h"

namespace errand::client {
namespace {

class SketchLocomotion : public Locomotion {
 public:
  explicit SketchLocomotion(Robot& robot) : robot_(robot) {}

  std::string mode() const override { return "sketch"; }
  void check_driver() const override { robot_.require_calls("following a sketch", {"steer"}); }

  void go_to(api::Id place_id, std::optional<Point> /*location*/, std::optional<double> /*yaw*/) override {
    const std::vector<api::Step> steps = api::plan_trip(robot_.caller(), {place_id});
    if (steps.empty())
      throw TaskFailed(api::why_not_trip(robot_.caller(), {place_id}).value_or("there is no way"));
    travel_to_landmark(robot_, steps.front().place);
  }

  void go_to_object() override {
    const api::Object object = robot_.task_object();
    if (!object.place_id) throw TaskFailed(object.name + " is on board another robot");
    go_to(*object.place_id, std::nullopt, std::nullopt);
  }

  std::optional<Point> go_to_destination() override {
    go_to(robot_.task_destination(), std::nullopt, std::nullopt);
    return std::nullopt;
  }

 private:
  Robot& robot_;
};

}  // namespace

std::unique_ptr<Locomotion> sketch_locomotion(Robot& robot) {
  return std::make_unique<SketchLocomotion>(robot);
}

}  // namespace errand::client
