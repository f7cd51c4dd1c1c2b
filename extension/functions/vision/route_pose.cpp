#include <cmath>

#include "functions/vision/stored_routes.h"
#include "lib/base/error.h"
#include "lib/vision/camera_offset.h"
#include "pg/call.h"
#include "pg/query.h"

namespace errand::functions {
namespace {

std::optional<vision::CameraOffset> offset_between(const pg::Field& seen, const pg::Field& taught,
                                                   const CameraRoute& route) {
  if (seen.null()) return std::nullopt;
  const vision::Descriptor seen_descriptor(seen.bytes());
  if (taught.null() || seen_descriptor.featureless()) return std::nullopt;
  const vision::Descriptor reference = taught_descriptor(route, taught.bytes());
  if (reference.featureless()) return std::nullopt;
  return vision::find_offset(seen_descriptor, reference);
}

}  // namespace

ERRAND_FUNCTION(errand_route_pose) {
  static pg::Query nearest_frame(R"(
      SELECT p.name, p.id, f.location, f.yaw, f.descriptor
      FROM ((SELECT * FROM errand.route_frame WHERE route_id = $1 AND position <= $2 ORDER BY position DESC LIMIT 1)
            UNION ALL
            (SELECT * FROM errand.route_frame WHERE route_id = $1 AND position > $2 ORDER BY position LIMIT 1)) f
      JOIN errand.camera_route r ON r.id = $1 LEFT JOIN errand.place p ON p.id = r.floor_id
      ORDER BY abs(f.position - $2) LIMIT 1)");
  if (call.any_null(2)) return;
  const CameraRoute route = camera_route_named(call[0].text());
  require(std::isfinite(call[1].real()), "the position must be finite");
  for (const pg::Row& frame : nearest_frame.read({route.id, call[1].real()})) {
    const std::optional<vision::CameraOffset> camera = offset_between(call[2], frame[4], route);
    const Pose offset =
        camera ? Pose{0, camera->sidestep * route.wall_distance, camera->turn * route.field_of_view} : Pose{};
    const bool laid = !frame[0].null() && !frame[2].null();
    const Pose pose =
        laid ? Pose{frame[2].point().x, frame[2].point().y, frame[3].real()}.to_parent(offset) : Pose{};
    const auto only_if = [](bool known, auto value) { return known ? std::optional(value) : std::nullopt; };
    call.add_row({only_if(laid, frame[0].text_or("")), only_if(laid, pose.x), only_if(laid, pose.y),
                  only_if(laid, pose.yaw), only_if(camera.has_value(), offset.y),
                  only_if(camera.has_value(), offset.yaw),
                  only_if(camera.has_value(), camera.value_or(vision::CameraOffset{}).fit),
                  only_if(laid, frame[1].integer_or(0))});
  }
}

}  // namespace errand::functions
