#include "robot_client/modes/vision/camera.h"

#include "robot_client/modes/vision/route_search.h"
#include "robot_client/modes/vision/route_teacher.h"

namespace errand::client {

std::unique_ptr<Robot::Watch> teach_route(Robot& robot, const std::string& route) {
  robot.require_calls("--teach", {"camera"});
  take_shot(robot);  // so that a bad camera shows before the robot moves
  return std::make_unique<Robot::Watch>(robot,
                                        [teacher = RouteTeacher(robot, route)]() mutable { teacher.look(); });
}

std::unique_ptr<Robot::Watch> track_routes(Robot& robot, bool is_lost) {
  robot.require_calls("--camera", {"camera", "set_pose"});
  const auto tracker = std::make_shared<RouteTracker>(robot);
  if (is_lost || !robot.whereabouts()) {
    robot.require_calls("looking for a route", {"turn", "advance"});
    search_for_route(robot, *tracker);
    robot.session().beat();  // tasks are given out by the recorded pose
  }
  tracker->look();
  return std::make_unique<Robot::Watch>(robot, [&robot, tracker] {
    if (tracker->look()) robot.session().outdate_plans();
  });
}

}  // namespace errand::client
