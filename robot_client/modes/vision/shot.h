#pragma once

#include "lib/vision/lens.h"
#include "robot_client/client/robot.h"

namespace errand::client {

// Frames are taken about 0.1 m apart, as far as the driver replies that often.
constexpr double kLeastFrameSpacing = 0.08;

// The driver's answer to the call `camera`.
struct Shot {
  vision::Picture picture;
  std::optional<vision::Lens> lens;
  double field_of_view = 0;
  // Where the driver believed it was.
  Pose pose;

  std::vector<uint8_t> descriptor() const;
};

Shot take_shot(Robot& robot);

}  // namespace errand::client
