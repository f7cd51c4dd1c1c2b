#include "robot_client/api/vision.h"

#include "lib/connection/bytea_array.h"

namespace errand::api {
namespace {

std::optional<Fix> fix_by(Database& db, const std::string& matches, const FrameWindow& window,
                          const connection::Parameters& more) {
  connection::Parameters parameters{connection::bytea_array(window.descriptors), window.spacing,
                                    window.descriptors.back()};
  parameters.insert(parameters.end(), more.begin(), more.end());
  const connection::Result found = db.plan("SELECT p.*, m.confidence FROM " + matches +
                                               " m, errand.route_pose(m.route, m.position, $3) p WHERE "
                                               "p.floor_id IS NOT NULL AND p.fit IS NOT NULL",
                                           parameters);
  if (found.empty()) return std::nullopt;
  const connection::Row row = found[0];
  return Fix{row["floor_id"].integer(), {row["x"].real(), row["y"].real(), row["yaw"].real()},
             row["sideways"].real(),    row["turn"].real(),
             row["fit"].real(),         row["confidence"].real()};
}

}  // namespace

std::optional<Fix> match_near(Database& db, const FrameWindow& window, Id floor_id, const Pose& pose,
                              double reach) {
  return fix_by(db,
                "errand.route_near($4, $5, $6, $7) n, errand.match_frames($1, n.route, n.position, $7, $2)",
                window, {floor_id, point_parameter(pose.position()), pose.yaw, reach});
}

std::optional<Fix> match_anywhere(Database& db, const FrameWindow& window) {
  return fix_by(db, "errand.match_frames($1, spacing => $2)", window, {});
}

bool any_route_lies_on_a_floor(Database& db) {
  return !db.query("SELECT FROM errand.camera_route WHERE floor_id IS NOT NULL LIMIT 1").empty();
}

void record_route_frame(Caller& me, const RouteFrame& frame) {
  me.db.query("SELECT errand.record_route_frame($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
              {me.robot, frame.route, frame.position, frame.floor_id, point_parameter(frame.pose.position()),
               frame.pose.yaw, frame.field_of_view, frame.descriptor, frame.projection, frame.unrolled});
}

}  // namespace errand::api
