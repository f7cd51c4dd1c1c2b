#pragma once

#include <span>
#include <vector>

#include "robot_client/api/sessions.h"

namespace errand::api {

// Where a match of camera frames puts the robot.
struct Fix {
  Id floor_id = 0;
  Pose pose;
  // How it stands beside the taught frame.
  double sideways = 0;
  double turn = 0;
  double fit = 0;
  double confidence = 0;
};

// Descriptors, oldest first, and the metres between them.
struct FrameWindow {
  std::vector<std::span<const uint8_t>> descriptors;
  double spacing = 0;
};
// On the route that passes nearest, up to `reach` metres off.
std::optional<Fix> match_near(Database& db, const FrameWindow& window, Id floor_id, const Pose& pose,
                              double reach);
std::optional<Fix> match_anywhere(Database& db, const FrameWindow& window);
bool any_route_lies_on_a_floor(Database& db);

struct RouteFrame {
  std::string route;
  double position = 0;
  Id floor_id = 0;
  Pose pose;
  double field_of_view = 0;
  std::vector<uint8_t> descriptor;
  connection::Parameter projection;
  connection::Parameter unrolled;
};
void record_route_frame(Caller& me, const RouteFrame& frame);

}  // namespace errand::api
