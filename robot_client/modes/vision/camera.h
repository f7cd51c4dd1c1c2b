#pragma once

#include <memory>

#include "robot_client/client/robot.h"

// What a robot does with its camera as it drives, for as long as the result lives.
namespace errand::client {

// Stores what it sees as a route.
std::unique_ptr<Robot::Watch> teach_route(Robot& robot, const std::string& route);
// Corrects its pose by the taught routes. One that is lost looks for a route first.
std::unique_ptr<Robot::Watch> track_routes(Robot& robot, bool is_lost);

}  // namespace errand::client
