#include "robot_client/api/profile.h"

#include "lib/base/wkb.h"

namespace errand::site {

Profile read_profile(connection::Connection& db, const std::string& name) {
  const connection::Row row = db.query(R"(
      SELECT r.id, r.radius, r.height, r.reach, p.floor_id, f.name AS floor, p.location::bytea, p.yaw
      FROM errand.robot r
      LEFT JOIN errand.robot_pose p ON p.robot_id = r.id
      LEFT JOIN errand.place f ON f.id = p.floor_id
      WHERE r.id = (SELECT errand._acting_robot($1)))",
                                       {name})[0];
  Profile profile{row["id"].integer(), name, row["radius"].real(), row["height"].real(),
                  row["reach"].real(), {}};
  if (!row["location"].is_null()) {
    const Point at = point_from_wkb(row["location"].bytes());
    profile.start = {row["floor_id"].integer(), row["floor"].text(), {at.x, at.y, row["yaw"].real()}};
  }
  return profile;
}

}  // namespace errand::site
