#include "robot_client/client/robot.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/wkb.h"
#include "lib/program/process.h"

namespace errand::client {
namespace {

using protocol::Message;

// A driver should hold a wait for a while. One that answers at once is not asked again at once.
constexpr double kPauseWithoutNews = 0.01;

std::string reason_of(const Message& request, const Message& reply) {
  return fmt::format("{} {}: {}", request.text("op"), reply.is("blocked") ? "was blocked" : "failed",
                     reply.text_or("reason", "the driver gave no reason"));
}

}  // namespace

Robot::Robot(Database& database, site::Profile profile, double lease_seconds)
    : database_(database), profile_(std::move(profile)), session_(database, profile_, lease_seconds) {}

void Robot::start() {
  Message hello = protocol::request("hello");
  hello.set("protocol", protocol::kVersion)
      .set("robot", profile_.name)
      .set("radius", profile_.radius)
      .set("height", profile_.height);
  if (profile_.start) hello.set("floor", profile_.start->floor).set("pose", profile_.start->pose);
  const Message reply = perform(hello);
  if (!reply.is("done")) throw DriverFault("the driver's " + reason_of(hello, reply));
  if (reply.integer("protocol") != protocol::kVersion) {
    throw DriverFault(fmt::format("the driver speaks protocol {}, and this client speaks {}",
                                  reply.integer("protocol"), protocol::kVersion));
  }
  if (reply.has("calls")) driver_calls_ = reply.texts("calls");
  if (reply.has("top_speed")) top_speed_ = reply.number("top_speed");
  if (reply.has("floor") && reply.has("pose") &&
      (!profile_.start || reply.text("floor") != profile_.start->floor)) {
    set_whereabouts(database_.query("SELECT errand._floor_id($1)", {reply.text("floor")}).value().integer(),
                    reply.pose("pose"));
  }

  for (const auto& hook : behaviour_.on_hello) hook();
  std::vector<std::string> kinds;
  if (!behaviour_.run) {
    for (const auto& [kind, handler] : behaviour_.tasks) kinds.push_back(kind);
  }
  session_.open(behaviour_.mode, kinds);
  for (const auto& hook : behaviour_.on_start) hook();
}

bool Robot::driver_offers(const std::string& op) const {
  return std::ranges::find(driver_calls_, op) != driver_calls_.end();
}

void Robot::set_whereabouts(int64_t floor_id, const Pose& pose) {
  const std::optional<site::Whereabouts>& known = whereabouts();
  std::string floor =
      known && known->floor_id == floor_id
          ? known->floor
          : database_
                .query("SELECT (SELECT name FROM errand.place WHERE id = $1 AND kind = 'floor')", {floor_id})
                .value()
                .optional_text()
                .value_or("");
  if (floor.empty())
    throw DriverFault(fmt::format("the robot is said to be on floor {}, which does not exist", floor_id));
  session_.move_to({floor_id, std::move(floor), pose});
}

void Robot::note_pose(const Message& reply) {
  if (!reply.has("pose")) return;
  const Pose pose = reply.pose("pose");
  if (reply.has("floor_id")) {
    set_whereabouts(reply.integer("floor_id"), pose);
  } else if (const auto& known = whereabouts()) {
    set_whereabouts(known->floor_id, pose);
  }
}

Message Robot::exchange(const Message& request) {
  Message reply = driver_->exchange(request);
  note_pose(reply);
  return reply;
}

Message Robot::call(const Message& request) {
  session_.keep_alive();
  const std::optional<site::Whereabouts> before = whereabouts();
  Message reply = exchange(request);
  const auto& after = whereabouts();
  if (reply.is("working") && before && after && before->pose == after->pose)
    program::sleep_for(kPauseWithoutNews);
  return reply;
}

Message Robot::perform(const Message& request) {
  Message reply = call(request);
  while (reply.is("working")) reply = call(protocol::request("wait"));
  return reply;
}

Message Robot::require(const Message& request) {
  Message reply = perform(request);
  if (!reply.is("done")) throw TaskFailed(reason_of(request, reply));
  return reply;
}

void Robot::halt() {
  constexpr double kMustStandWithin = 60;
  const program::Stopwatch waited;
  Message reply = exchange(protocol::request("stop"));
  while (reply.is("working") && waited.seconds() < kMustStandWithin) {
    program::sleep_for(kPauseWithoutNews);
    reply = exchange(protocol::request("wait"));
  }
  if (!reply.is("done"))
    throw DriverFault("the driver could not stop the robot: " + reply.text_or("reason", "it gave no reason"));
  session_.keep_reserved({});
}

// The object, and the place where it lies for a pick or is to lie for a drop.
Message Robot::handling_request(const char* op) {
  const bool picking = std::string_view(op) == "pick";
  const connection::Result found = database_.query(R"(
      SELECT o.name, o.tag, o.location::bytea, p.name AS place
      FROM errand.object_locations o LEFT JOIN errand.place p ON p.id = CASE WHEN $2 THEN o.place_id ELSE $3 END
      WHERE o.id = $1)",
                                                   {task().object_id, picking, task().place_id});
  if (found.empty()) throw TaskFailed("its object has been deleted");
  const connection::Row object = found[0];
  if (!picking && object["place"].is_null()) throw TaskFailed("its destination has been deleted");
  Message request = protocol::request(op);
  request.set("object_id", task().object_id)
      .set("object", object["name"].text())
      .set("tag", object["tag"].optional_text())
      .set("place", object["place"].optional_text().value_or(""));
  if (picking && !object["location"].is_null())
    request.set("location", point_from_wkb(object["location"].bytes()));
  return request;
}

bool Robot::pick() {
  const Message request = handling_request("pick");
  session_.beat();
  session_.write("begin_pick");
  session_.set_stage("picking");
  Message reply = exchange(request);
  // A gripper is not left half way: what it did is recorded even if the task was cancelled meanwhile.
  while (reply.is("working")) reply = wait_regardless();
  session_.write("record_pick", {reply.is("done")});
  session_.set_stage(reply.is("done") ? "carrying" : "start");
  if (reply.is("done")) {
    program::log(fmt::format("task {}: picked {}", task().id, request.text("object")));
    return true;
  }
  if (reply.has("missing") && reply.flag("missing")) return false;
  throw GripFailed(reason_of(request, reply));
}

void Robot::drop(std::optional<Point> location) {
  const Message request = handling_request("drop").set("location", location);
  session_.beat();
  Message reply = exchange(request);
  while (reply.is("working")) reply = wait_regardless();
  if (!reply.is("done")) throw GripFailed(reason_of(request, reply));
  session_.write("record_drop",
                 {location ? connection::Parameter(point_wkb(*location).bytes) : std::nullopt});
  program::log(
      fmt::format("task {}: dropped {} at {}", task().id, request.text("object"), request.text("place")));
}

Message Robot::wait_regardless() {
  try {
    session_.keep_alive();
  } catch (const Interrupted& interruption) {
    // The write that follows is refused in its turn, if it must be.
    program::log(fmt::format("{}; the gripper finishes first", interruption.what()));
  }
  program::sleep_for(kPauseWithoutNews);
  return exchange(protocol::request("wait"));
}

void Robot::note(const std::string& event, const std::string& detail) {
  const std::string line = detail.empty() ? event : event + ": " + detail;
  if (!session_.has_task()) return program::log(line);
  program::log(fmt::format("task {}: {}", task().id, line));
  session_.write("record_event", {event, detail.empty() ? std::nullopt : std::optional(detail)});
}

void Robot::record_plan(int64_t floor_id, const Polyline& path) {
  if (session_.has_task() && length(path) > 0)
    session_.write("record_plan", {floor_id, line_wkb(path).bytes});
}

}  // namespace errand::client
