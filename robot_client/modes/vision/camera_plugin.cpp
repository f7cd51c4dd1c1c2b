#include <fmt/core.h>

#include <utility>

#include "lib/base/error.h"
#include "robot_client/modes/vision/route_search.h"
#include "robot_client/modes/vision/route_teacher.h"

namespace errand::client {
namespace {

// The path that is being followed was planned from a wrong place.
struct Relocated {};

void require_calls(const Robot& robot, const char* flag, std::initializer_list<const char*> calls) {
  for (const char* op : calls) {
    if (!robot.driver_offers(op))
      throw Error(Fault::wrong_state, fmt::format("{} needs a driver that offers the call \"{}\"", flag, op));
  }
}

class CameraPlugin : public Plugin {
 public:
  void add_flags(program::Flags& flags) override {
    flags.add("--teach", "ROUTE", route_, "Store what the camera sees on the way as this route");
    flags.add("--camera", tracks_, "Correct the pose by the taught camera routes");
    flags.add("--lost", lost_, "As --camera, but distrust the recorded pose and look for a route first");
  }

  void attach(Robot& robot) override {
    if (!route_.empty() && (tracks_ || lost_))
      throw program::UsageError("--teach cannot be combined with --camera or --lost");
    if (!route_.empty()) teach(robot);
    if (tracks_ || lost_) track(robot);
  }

 private:
  void teach(Robot& robot) const {
    const auto teacher = std::make_shared<RouteTeacher>(robot, route_);
    robot.behaviour().on_start.emplace_back([&robot] {
      require_calls(robot, "--teach", {"camera"});
      take_shot(robot);  // so that a bad camera shows before the robot moves
    });
    robot.behaviour().on_progress.emplace_back([teacher] { teacher->look(); });
  }

  void track(Robot& robot) {
    const auto tracker = std::make_shared<RouteTracker>(robot);
    Behaviour& behaviour = robot.behaviour();
    behaviour.on_start.emplace_back([this, &robot, tracker] {
      require_calls(robot, "--camera", {"camera", "set_pose"});
      if (lost_ || !robot.whereabouts()) {
        require_calls(robot, "looking for a route", {"turn", "advance"});
        search_for_route(robot, *tracker);
        robot.session().beat();  // tasks are given out by the recorded pose
      }
      tracker->look();
    });
    behaviour.on_progress.emplace_back([this, tracker] {
      if (tracker->look() && on_trip_) throw Relocated();
    });
    restart_when_relocated(robot, behaviour.go_to);
    restart_when_relocated(robot, behaviour.go_to_object);
    restart_when_relocated(robot, behaviour.go_to_destination);
  }

  template <typename Result, typename... Arguments>
  void restart_when_relocated(Robot& robot, std::function<Result(Arguments...)>& trip) {
    trip = [this, &robot, plain = trip](Arguments... arguments) {
      const std::shared_ptr<void> leave(
          nullptr, [this, was = std::exchange(on_trip_, true)](void*) { on_trip_ = was; });
      for (;;) {
        try {
          return plain(arguments...);
        } catch (const Relocated&) {
          robot.halt();
        }
      }
    };
  }

  std::string route_;
  bool tracks_ = false;
  bool lost_ = false;
  bool on_trip_ = false;
};

const bool kCameraPlugin = CameraPlugin::install<CameraPlugin>();

}  // namespace
}  // namespace errand::client
