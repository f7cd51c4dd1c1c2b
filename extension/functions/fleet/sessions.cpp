#include "functions/fleet/sessions.h"

#include <fmt/core.h>

#include "functions/world/names.h"
#include "pg/backend.h"
#include "pg/call.h"
#include "pg/lookup.h"

namespace errand::functions {

using world::Id;

Id callers_robot(const std::string& name) {
  static pg::Lookup by_name("id, login", "robot", "robot_name_key", "name = $1");
  const pg::Rows rows = by_name.read({name});
  if (rows.empty()) throw unknown_robot(name);
  const std::string caller = pg::caller_name();
  if (rows[0][1].text_or(name.c_str()) != caller && !pg::caller_has_rights_of("errand_operator")) {
    pg::raise_error("42501", fmt::format("role \"{}\" may not act as robot \"{}\"", caller, name),
                    "Log in as the role that errand.robot.login names for this robot.");
  }
  return rows[0][0].integer();
}

void require_lease(Id robot, const std::string& name, int64_t session) {
  static pg::Query live("SELECT FROM errand._live_sessions WHERE robot_id = $1 AND number = $2");
  if (live.read({robot, session}).empty()) {
    pg::raise_error("ER001", fmt::format("the lease of robot \"{}\" has run out", name),
                    "Renew it with heartbeat, or open a new session.");
  }
}

int64_t world_revision() {
  static pg::Lookup stamps("stamp", "revision", "revision_pkey", "scope = $1");
  static pg::Lookup devices("id", "device");
  static pg::Query unserved("SELECT hashint8extended(id, 0) FROM errand._unserved");
  int64_t revision = 0;
  const auto include = [&](const pg::Rows& rows) {
    for (const pg::Row& row : rows) revision ^= row[0].integer();
  };
  include(stamps.read({"places"}));
  include(stamps.read({"grid"}));
  if (!devices.read().empty()) include(unserved.read());
  return revision;
}

std::optional<std::string> why_stopped(Id robot) {
  static pg::Lookup alarms("reason", "alarm");
  static pg::Lookup by_id("name, paused", "robot", "robot_pkey", "id = $1");
  if (const pg::Rows raised = alarms.read(); !raised.empty())
    return "the site is stopped: " + raised[0][0].text();
  const pg::Rows rows = by_id.read({robot});
  if (rows.empty() || !rows[0][1].boolean()) return std::nullopt;
  return rows[0][0].text() + " is paused";
}

void store_pose(Id robot, const pg::Field& floor, const pg::Field& location, const pg::Field& yaw) {
  // An upsert alone would check the constraints twice.
  static pg::Query move(
      "UPDATE errand.robot_pose SET (floor_id, location, yaw, seen_at) = ($2, $3, $4, clock_timestamp()) "
      "WHERE robot_id = $1");
  static pg::Query place(
      "INSERT INTO errand.robot_pose VALUES ($1, $2, $3, $4, clock_timestamp()) ON CONFLICT (robot_id) "
      "DO UPDATE SET (floor_id, location, yaw, seen_at) = ($2, $3, $4, clock_timestamp())");
  for (pg::Query* query : {&move, &place}) {
    if (!query->write({robot, floor.integer(), location.wkb(), yaw.real_or_none()}).empty()) return;
  }
}

ERRAND_FUNCTION(errand_caller) {
  call.result(pg::caller_name());
}

ERRAND_FUNCTION(errand_callers_robot) {
  call.result(callers_robot(call[0].text()));
}

ERRAND_FUNCTION(errand_live_robot) {
  const Id robot = callers_robot(call[0].text());
  require_lease(robot, call[0].text(), call[1].integer());
  call.result(robot);
}

ERRAND_FUNCTION(errand_world_revision) {
  call.result(world_revision());
}

ERRAND_FUNCTION(errand_why_stopped) {
  call.result(why_stopped(call[0].integer()));
}

ERRAND_FUNCTION(errand_store_pose) {
  store_pose(call[0].integer(), call[1], call[2], call[3]);
}

}  // namespace errand::functions
