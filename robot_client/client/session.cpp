#include "robot_client/client/session.h"

#include <fmt/core.h>

#include <limits>

#include "lib/base/wkb.h"
#include "lib/program/process.h"

namespace errand::client {
namespace {

using connection::Parameter;

constexpr double kBeatEvery = 1;
constexpr double kBeatWhileMovingEvery = 0.25;
constexpr double kBeatEveryMetres = 2.5;
constexpr double kTrailSpacing = 0.02;

Parameter line_or_null(const Polyline& line) {
  return line.size() < 2 ? Parameter(std::nullopt) : Parameter(line_wkb(line).bytes);
}

}  // namespace

Session::Session(Database& database, const site::Profile& profile, double lease_seconds)
    : database_(database), profile_(profile), lease_seconds_(lease_seconds), whereabouts_(profile.start) {}

void Session::open(const std::string& mode, const std::vector<std::string>& kinds) {
  database_.listen("errand_tasks");
  database_.listen(fmt::format("errand_robot_{}", profile_.id));
  number_ =
      database_
          .query("SELECT errand.open_session($1, $2, $3, $4)", {profile_.name, lease_seconds_, mode, kinds})
          .value()
          .integer();
  since_beat_.restart();
  beat();
}

void Session::close(const std::optional<std::string>& fault) {
  try {
    // A driver may fail before it has said hello, and operators should see that too.
    if (number_ == 0 && fault) {
      database_.primary().query(
          "SELECT errand.close_session($1, errand.open_session($1), $2) "
          "WHERE NOT EXISTS (SELECT FROM errand._live_sessions WHERE robot_id = $3)",
          {profile_.name, fault, profile_.id});
    }
    database_.primary().query("SELECT errand.close_session($1, $2, $3)", {profile_.name, number_, fault});
  } catch (const connection::ServerError&) {
    program::log("could not give up the lease; it will run out");
  }
}

void Session::move_to(const site::Whereabouts& whereabouts) {
  const Point at = whereabouts.pose.position();
  if (whereabouts_ && whereabouts_->floor_id != whereabouts.floor_id) {
    trail_.clear();
    reserved_.clear();
  }
  if (trail_.empty() || distance(trail_.back(), at) >= kTrailSpacing) trail_.push_back(at);
  whereabouts_ = whereabouts;
}

int64_t Session::precedence() const {
  return precedence_.value_or(task_ ? task_->id : std::numeric_limits<int64_t>::max());
}

void Session::beat() {
  if (number_ == 0) return;
  connection::Parameters values{profile_.name, number_};
  const Parameter null(std::nullopt);
  values.insert(values.end(), {task_ ? Parameter(task_->id) : null, task_ ? Parameter(task_->token) : null});
  if (whereabouts_) {
    const Pose& pose = whereabouts_->pose;
    values.insert(values.end(), {whereabouts_->floor_id, point_wkb(pose.position()).bytes, pose.yaw});
  } else {
    values.insert(values.end(), {null, null, null});
  }
  values.insert(values.end(), {line_or_null(trail_), line_or_null(reserved_), precedence()});
  const connection::Row row =
      database_.query("SELECT * FROM errand.heartbeat($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)", values)[0];
  since_beat_.restart();
  if (!trail_.empty()) trail_ = {trail_.back()};
  world_revision_ = row["world_revision"].text();
  object_revision_ = row["object_revision"].optional_text().value_or("");
  in_the_way_ = row["in_the_way"].boolean();
  // A lease that ran out matters only to a robot that held something under it.
  if (!row["lost"].is_null() && (task_ || !reserved_.empty())) throw Interrupted(row["lost"].text());
}

void Session::keep_alive() {
  program::throw_if_stop_requested();
  const double interval =
      std::min(lease_seconds_ / 4, trail_.size() > 1 ? kBeatWhileMovingEvery : kBeatEvery);
  if (since_beat_.seconds() >= interval || length(trail_) >= kBeatEveryMetres) beat();
}

void Session::wait(double seconds) {
  keep_alive();
  if (database_.wait(std::min(seconds, lease_seconds_ / 4))) beat();
  keep_alive();
}

bool Session::claim() {
  const connection::Result claimed =
      database_.query("SELECT * FROM errand.claim_task($1, $2)", {profile_.name, number_});
  if (claimed.empty()) return false;
  const connection::Row row = claimed[0];
  task_ = {row["id"].integer(),
           row["token"].integer(),
           row["kind"].text(),
           row["stage"].text(),
           row["object_id"].optional_integer(),
           row["place_id"].optional_integer(),
           row["progress"].integer(),
           protocol::Message::parse(row["details"].text())};
  return true;
}

connection::Result Session::fenced(const std::string& sql, const connection::Parameters& parameters) {
  try {
    return database_.query(sql, parameters);
  } catch (const connection::ServerError& error) {
    if (error.sqlstate() == "ER001") throw Interrupted(error.what());
    throw;
  }
}

void Session::write(const std::string& function, const connection::Parameters& arguments) {
  connection::Parameters values{profile_.name, task().id, task().token};
  std::string placeholders = "$1, $2, $3";
  for (const Parameter& argument : arguments) {
    values.push_back(argument);
    placeholders += fmt::format(", ${}", values.size());
  }
  fenced(fmt::format("SELECT errand.{}({})", function, placeholders), values);
}

}  // namespace errand::client
