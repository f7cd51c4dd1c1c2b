#include "robot_client/modes/vision/route_teacher.h"

#include <fmt/core.h>

#include "lib/vision/borders.h"
#include "robot_client/api/vision.h"
#include "robot_client/modes/vision/shot.h"

namespace errand::client {

void RouteTeacher::look() {
  if (!robot_.whereabouts()) return;
  const api::Whereabouts here = robot_.whereabouts().value();
  const bool begins = here.floor_id != floor_id_;
  if (!begins && distance(last_at_, here.pose.position()) < kLeastFrameSpacing) return;

  const Shot shot = take_shot(robot_);
  const int number = routes_begun_ + (begins ? 1 : 0);
  const double position = begins ? 0 : position_ + distance(last_at_, shot.pose.position());
  const vision::Borders borders = vision::cut_borders(vision::Frame(shot.picture), vision::kDefaultInset);
  const vision::Projection means = vision::project(borders);
  api::record_route_frame(robot_.caller(),
                          {number == 1 ? name_ : fmt::format("{} {}", name_, number), position, here.floor_id,
                           shot.pose, shot.field_of_view, shot.descriptor(),
                           std::vector(means.begin(), means.end()), vision::unroll(borders)});
  routes_begun_ = number;
  floor_id_ = here.floor_id;
  last_at_ = shot.pose.position();
  position_ = position;
}

}  // namespace errand::client
