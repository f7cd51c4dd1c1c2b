#include "robot_client/client/robot.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/program/process.h"
#include "robot_client/api/building.h"

namespace errand::client {
namespace {

using protocol::Message;

// A driver should hold a wait for a while. One that answers at once is not asked again at once.
constexpr double kPauseWithoutNews = 0.01;

// A standing robot is asked how it is this often.
constexpr double kHearDriverEvery = 1;
// The most simulated seconds that pass before a notification is noticed.
constexpr double kIdleStep = 0.3;

// Says why the robot cannot work there, if it cannot.
std::optional<std::string> take_pose(Robot& robot, const Message& reply) {
  if (!reply.has("pose")) return std::nullopt;
  const std::optional<api::Whereabouts>& known = robot.whereabouts();
  std::optional<api::Id> floor_id = known ? std::optional(known->floor_id) : std::nullopt;
  if (reply.has("floor_id")) {
    floor_id = reply.integer("floor_id");
  } else if (reply.has("floor") && (!known || reply.text("floor") != known->floor)) {
    try {
      const api::Id named = api::floor_named(robot.db(), reply.text("floor"));
      if (std::exchange(floor_id, named) != named) robot.session().outdate_plans();
    } catch (const connection::ServerError& error) {
      // At the start it is a mistake in the set-up.
      if (robot.caller().session == 0) throw;
      return fmt::format("it is on no known floor: {}", error.what());
    }
  }
  if (floor_id) robot.set_whereabouts(*floor_id, reply.pose("pose"));
  return std::nullopt;
}

}  // namespace

std::string reason_of(const Message& request, const Message& reply) {
  return fmt::format("{} {}: {}", request.text("op"), reply.is("blocked") ? "was blocked" : "failed",
                     reply.text_or("reason", "the driver gave no reason"));
}

Robot::Robot(api::Database& database, api::Profile profile, double lease_seconds)
    : profile_(std::move(profile)), session_(database, profile_, lease_seconds) {}

void Robot::say_hello() {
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
}

bool Robot::driver_offers(const std::string& op) const {
  return std::ranges::find(driver_calls_, op) != driver_calls_.end();
}

void Robot::require_calls(const std::string& purpose, std::initializer_list<const char*> ops) const {
  for (const char* op : ops) {
    if (!driver_offers(op))
      throw DriverFault(fmt::format("{} needs a driver that offers the call \"{}\"", purpose, op));
  }
}

void Robot::set_whereabouts(api::Id floor_id, const Pose& pose) {
  const std::optional<api::Whereabouts>& known = whereabouts();
  if (known && known->floor_id == floor_id) return session_.move_to({floor_id, known->floor, pose});
  const std::optional<api::Place> floor = api::read_place(db(), floor_id);
  if (!floor || floor->kind != "floor")
    throw DriverFault(fmt::format("the robot is said to be on floor {}, which does not exist", floor_id));
  session_.move_to({floor_id, floor->name, pose});
}

Message Robot::exchange(const Message& request) {
  Message reply = driver_->exchange(request);
  since_reply_.restart();
  const std::optional<std::string> astray = take_pose(*this, reply);
  const std::optional<double> battery =
      reply.has("battery") ? std::optional(reply.number("battery")) : std::nullopt;
  if (battery && (*battery < 0 || *battery > 1))
    throw protocol::ProtocolError("\"battery\" must be from 0 to 1");
  session_.set_condition(battery, reply.has("unavailable") ? reply.text("unavailable") : astray);
  if (reply.has("clock") && driver_offers("idle")) simulated_clock_ = reply.number("clock");
  if (reply.has("charging")) charging_ = reply.flag("charging");
  button_pressed_ |= reply.has("button") && reply.flag("button");
  return reply;
}

bool Robot::keep_alive(double wait_seconds) {
  try {
    if (wait_seconds >= 0) return session_.wait(wait_seconds);
    session_.keep_alive();
  } catch (const Interrupted&) {
    // A later beat or write is refused in its turn, if it must be.
    if (undisturbed_ == 0) throw;
  }
  return false;
}

Message Robot::call(const Message& request) {
  keep_alive();
  const std::string op = request.text("op");
  // A robot that has lost its position is made available by being told it.
  if (session_.unavailable() && op != "wait" && op != "hello" && op != "idle" && op != "set_pose")
    throw RobotTrouble(*session_.unavailable());
  const std::optional<api::Whereabouts> before = whereabouts();
  Message reply = exchange(request);
  if (reply.is("failed") && op != "hello" &&
      (session_.unavailable() || (reply.has("retry") && reply.flag("retry"))))
    throw RobotTrouble(reply.text_or("reason", "the driver gave no reason"));
  const auto& after = whereabouts();
  if (reply.is("working") && !simulated_clock_ && (!before || !after || before->pose == after->pose))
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
  // Whoever has taken an unavailable robot over also stops it.
  if (!reply.is("done") && !session_.unavailable())
    throw DriverFault("the driver could not stop the robot: " + reply.text_or("reason", "it gave no reason"));
  session_.keep_reserved({});
}

bool Robot::wait(double seconds, double most_real_seconds) {
  if (!driver_offers("idle")) {
    if (since_reply_.seconds() >= kHearDriverEvery) exchange(protocol::request("wait"));
    return keep_alive(std::min(seconds, kHearDriverEvery));
  }
  const program::Stopwatch waited;
  for (double left = seconds; left > 0 && waited.seconds() < most_real_seconds; left -= kIdleStep) {
    perform(protocol::request("idle").set("seconds", std::min(left, kIdleStep)));
    if (keep_alive(0)) return true;
  }
  return false;
}

void Robot::let_watches_look() const {
  for (const auto& look : watches_) look();
}

api::Object Robot::task_object() {
  std::optional<api::Object> object = api::read_object(db(), task().object_id);
  if (!object) throw TaskFailed("its object has been deleted");
  return std::move(*object);
}

api::Id Robot::task_destination() const {
  if (!task().place_id) throw TaskFailed("its destination has been deleted");
  return *task().place_id;
}

void Robot::note(const std::string& event, const std::string& detail) {
  const std::string line = detail.empty() ? event : event + ": " + detail;
  if (!session_.has_task()) return program::log(line);
  program::log(fmt::format("task {}: {}", task().id, line));
  api::record_event(caller(), event, detail.empty() ? std::nullopt : std::optional(detail));
}

void Robot::record_plan(api::Id floor_id, const Polyline& path) {
  if (session_.has_task() && length(path) > 0) api::record_plan(caller(), floor_id, path);
}

}  // namespace errand::client
