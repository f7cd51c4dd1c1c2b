#include "robot_client/modes/vision/shot.h"

#include "drivers/protocol/base64.h"
#include "lib/base/error.h"
#include "lib/vision/descriptor.h"

namespace errand::client {

std::vector<uint8_t> Shot::descriptor() const {
  return vision::describe(vision::Frame(picture), lens);
}

Shot take_shot(Robot& robot) {
  const protocol::Message reply = robot.require(protocol::request("camera"));
  std::vector<uint8_t> pixels = protocol::from_base64(reply.text("pixels"));
  try {
    const vision::Frame frame(pixels, reply.integer("width"), reply.integer("height"));
    const double field_of_view =
        reply.has("field_of_view") ? reply.number("field_of_view") : std::numbers::pi / 2;
    require(field_of_view > 0 && field_of_view <= 2 * std::numbers::pi, "field_of_view must be in radians");
    return {{frame.width(), frame.height(), std::move(pixels)},
            reply.has("lens") ? std::optional(vision::lens_named(reply.text("lens"))) : std::nullopt,
            field_of_view,
            reply.pose("pose")};
  } catch (const Error& error) {
    throw protocol::ProtocolError(error.what());
  }
}

}  // namespace errand::client
