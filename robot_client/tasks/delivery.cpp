#include "robot_client/tasks/delivery.h"

namespace errand::client {
namespace {

// A confirmation comes with a notification, so this matters only behind a pooler and for the time limit.
constexpr double kAskForPersonEverySeconds = 1;
constexpr int kMostApproachesToAStop = 3;

// Says whether the database took the robot to be there.
bool wait_for_person(Robot& robot, Locomotion& locomotion, const std::string& stage) {
  robot.session().beat();
  robot.take_button_press();
  if (!api::await_person(robot.caller(), stage, false)) return false;
  {
    // A person may end the task at any moment, which is no interruption.
    const Robot::Undisturbed undisturbed(robot);
    do {
      try {
        locomotion.rest(Rest::clear);
      } catch (const Interrupted&) {
        robot.halt();
      }
      robot.wait(kAskForPersonEverySeconds);
    } while (api::await_person(robot.caller(), stage, robot.take_button_press()));
  }
  return true;
}

}  // namespace

void deliver(Robot& robot, Locomotion& locomotion) {
  const api::Id id = robot.task().id;
  const auto pickup = static_cast<api::Id>(robot.task().details.integer("pickup"));
  for (int vain_approaches = 0;;) {
    const bool is_loaded = robot.task().stage == "carrying" || robot.task().stage == "awaiting unload";
    const bool is_returning = robot.task().progress > 0;
    locomotion.go_to(is_loaded && !is_returning ? robot.task_destination() : pickup, std::nullopt);
    if (!wait_for_person(robot, locomotion, is_loaded ? "awaiting unload" : "awaiting load") &&
        ++vain_approaches == kMostApproachesToAStop)
      throw TaskFailed("the robot cannot get within reach of its stop");
    if (!robot.session().claim() || robot.task().id != id) return;
  }
}

}  // namespace errand::client
