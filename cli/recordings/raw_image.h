#pragma once

#include <string_view>

#include "cli/io/image.h"
#include "cli/recordings/messages.h"

namespace errand::cli {

// Reads the mono, RGB, Bayer and YUV encodings of sensor_msgs/Image. `where` is for messages.
GreyImage grey_of(const ImageMessage& message, std::string_view where);

}  // namespace errand::cli
