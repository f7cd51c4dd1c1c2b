#include "drivers/vda5050/driver.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "lib/program/process.h"

namespace errand::vda5050 {
namespace {

using protocol::Message;

constexpr double kHoldWaitSeconds = 0.2;
constexpr double kShutDownSeconds = 1.5;
constexpr double kStationTolerance = 0.3;

// The task goes back to the queue, since it is the vehicle that is at fault.
Message vehicle_fault(const std::string& reason) {
  return protocol::failed(reason).set("fault", true);
}

// Begins the action's id, so that a restarted driver can tell from the vehicle's state what was done.
std::string handling_name(const Message& request) {
  return fmt::format("{}-{}", request.text("op"), request.integer("object_id"));
}

}  // namespace

Driver::Driver(Vehicle& vehicle, DriverSettings settings)
    : vehicle_(vehicle), settings_(std::move(settings)), dispatch_(vehicle) {}

Message Driver::answer(const Message& request) {
  tend(0);
  Message reply = respond(request);
  if (path_) reply.set("reached", static_cast<int64_t>(reached_));
  if (vehicle_.position()) reply.set("pose", vehicle_.position()->pose);
  return reply;
}

Message Driver::respond(const Message& request) {
  const std::string op = request.text("op");
  if (op == "wait") return wait();
  if (op == "release") return release(request);
  if (op == "follow") return follow(request);
  if (op != "hello" && op != "stop" && op != "pick" && op != "drop") {
    return protocol::failed(fmt::format("a VDA 5050 vehicle has no call \"{}\"", op));
  }
  path_.reset();
  job_is_stop_ = op == "stop";
  if (op == "hello") return begin([this] { return greet(); });
  if (op == "stop")
    return begin([this] { return dispatch_.clear() ? protocol::done() : protocol::working(); });
  return handle_load(request);
}

void Driver::tend(double seconds) {
  vehicle_.listen(seconds);
  note_last_handling();
}

Message Driver::begin(Job job) {
  job_ = std::move(job);
  since_available_.restart();
  since_unhindered_.restart();
  return carry_on();
}

Message Driver::carry_on() {
  if (!job_) return outcome_;
  vehicle_.prompt();
  // A vehicle that cannot take orders must still be stopped.
  if (const auto excuse = job_is_stop_ ? vehicle_.out_of_touch() : vehicle_.unavailable()) {
    const bool is_lasting = since_available_.seconds() > 1;
    if (is_lasting && std::exchange(last_excuse_, *excuse) != *excuse) program::log("waiting: " + *excuse);
    outcome_ = since_available_.seconds() > settings_.patience ? vehicle_fault(*excuse) : protocol::working();
  } else {
    since_available_.restart();
    last_excuse_.clear();
    outcome_ = job_();
    if (dispatch_.seconds_spent_cancelling() > settings_.patience) {
      outcome_ = vehicle_fault("the vehicle does not cancel its order");
    }
  }
  if (!outcome_.is("working")) job_ = nullptr;
  return outcome_;
}

Message Driver::wait() {
  Message reply = carry_on();
  if (!reply.is("working")) return reply;
  tend(kHoldWaitSeconds);
  return carry_on();
}

std::optional<Message> Driver::sit_out_hindrance() {
  if (const std::optional<std::string> why = vehicle_.hindrance()) {
    return since_unhindered_.seconds() > settings_.patience ? protocol::blocked(*why) : protocol::working();
  }
  since_unhindered_.restart();
  return std::nullopt;
}

Message Driver::greet() {
  // An order left by an earlier client runs on reservations that are gone.
  if (!dispatch_.clear()) return protocol::working();
  const std::string map = vehicle_.position().value_or(Position{}).map;
  const auto listed =
      std::ranges::find_if(settings_.map_of_floor, [&](const auto& pair) { return pair.second == map; });
  return protocol::done()
      .set("protocol", protocol::kVersion)
      .set("top_speed", settings_.top_speed > 0 ? std::optional(settings_.top_speed) : std::nullopt)
      .set("calls", std::vector<std::string>{})
      .set("floor", listed == settings_.map_of_floor.end() ? map : listed->first);
}

Message Driver::follow(const Message& request) {
  const std::string floor = request.text("floor");
  const auto listed = settings_.map_of_floor.find(floor);
  const Polyline points = request.points("path");
  if (points.empty()) throw protocol::ProtocolError("the path is empty");
  const std::string& map = listed == settings_.map_of_floor.end() ? floor : listed->second;
  if (const std::optional<Position>& at = vehicle_.position(); at && at->map != map) {
    return vehicle_fault(fmt::format(R"(the vehicle is on map "{}", not on "{}")", at->map, map));
  }
  path_.emplace(vehicle_.new_id("path"), map, points,
                request.has("speeds") ? request.numbers("speeds") : std::vector<double>{});
  reserved_ = 1;
  reached_ = 0;
  return release(request);
}

Message Driver::release(const Message& request) {
  if (!path_) return protocol::failed("there is no path to release");
  reserved_ = std::clamp<int64_t>(request.integer("released"), static_cast<int64_t>(reserved_),
                                  static_cast<int64_t>(path_->size()));
  job_is_stop_ = false;
  return job_ && request.text("op") == "release" ? carry_on() : begin([this] { return drive(); });
}

Message Driver::drive() {
  if (!path_) return protocol::done();
  if (std::optional<Message> reply = sit_out_hindrance()) return std::move(*reply);
  if (path_->released() == 0) {
    if (dispatch_.clear()) dispatch_.send(path_->release(reserved_));
    return protocol::working();
  }
  const Dispatch::Standing standing = dispatch_.follow_up();
  if (standing == Dispatch::Standing::pending) return protocol::working();
  if (standing == Dispatch::Standing::refused) return protocol::failed(dispatch_.refusal());
  const State& state = vehicle_.state();
  if (standing == Dispatch::Standing::accepted) reached_ = path_->point_of(state.last_node_sequence);
  // After a restart, or a cancellation from elsewhere. The client plans again from where the vehicle is.
  if (standing == Dispatch::Standing::lost || (!state.has_way_left && reached_ + 1 < path_->size())) {
    return protocol::blocked("the vehicle dropped its order");
  }
  if (reserved_ > path_->released()) {
    dispatch_.send(path_->release(reserved_));
    return protocol::working();
  }
  return reached_ + 1 == reserved_ && !state.driving ? protocol::done() : protocol::working();
}

void Driver::note_last_handling() {
  for (const ActionState& action : vehicle_.state().actions) {
    if (action.status == "FINISHED" && (action.id.starts_with("pick-") || action.id.starts_with("drop-"))) {
      last_handling_ = action.id;
    }
  }
}

bool Driver::is_already_handled(const Message& request) const {
  const std::optional<std::vector<std::string>>& loads = vehicle_.state().load_ids;
  const bool is_pick = request.text("op") == "pick";
  // It lies in no place, so the database has it on board. The vehicle may know it by an id of its own.
  if (is_pick && request.text("place").empty()) return true;
  // An empty list never excuses a drop: some vehicles that cannot sense loads always send one.
  if (loads && loads->empty() && is_pick) return false;
  if (loads && request.has("tag") && std::ranges::count(*loads, request.text("tag")) > 0) return is_pick;
  return last_handling_.starts_with(handling_name(request) + "-");
}

Message Driver::handle_load(const Message& request) {
  Action action{request.text("op"),
                vehicle_.new_id(handling_name(request)),
                true,
                {{"stationType", settings_.station_type}, {"loadType", settings_.load_type}}};
  action.parameters["stationName"] = request.text("place");
  if (request.has("tag")) action.parameters["loadId"] = request.text("tag");
  return begin([this, request, action, sent = false]() mutable {
    if (sent) return await_action(action.id);
    if (!dispatch_.clear()) return protocol::working();
    if (is_already_handled(request)) return protocol::done();
    if (std::optional<Message> reply = sit_out_hindrance()) return std::move(*reply);
    const auto [map, pose] = vehicle_.position().value_or(Position{});
    const std::string id = vehicle_.new_id("station");
    dispatch_.send({id, 0, map, {{id, 0, true, pose.position(), kStationTolerance, 0, {action}}}});
    sent = true;
    return protocol::working();
  });
}

Message Driver::await_action(const std::string& id) {
  const Dispatch::Standing standing = dispatch_.follow_up();
  if (standing == Dispatch::Standing::refused) return protocol::failed(dispatch_.refusal());
  if (standing == Dispatch::Standing::lost)
    return vehicle_fault("the vehicle dropped its order while handling a load");
  const ActionState* action = vehicle_.action(id);
  if (action == nullptr || !action->has_ended()) return protocol::working();
  if (action->status == "FINISHED") return protocol::done();
  std::string why = action->result;
  for (const VehicleError& error : vehicle_.state().errors) {
    if (error.is_about(id)) why = error.text;
  }
  return protocol::failed(fmt::format("the vehicle's {} failed: {}", id.substr(0, id.find('-')),
                                      why.empty() ? "it gives no reason" : why));
}

void Driver::shut_down() {
  tend(0);
  if (!dispatch_.has_order()) return;
  if (vehicle_.out_of_touch()) return dispatch_.cancel();
  for (const program::Stopwatch waited; !dispatch_.clear() && waited.seconds() < kShutDownSeconds;) {
    tend(kHoldWaitSeconds);
  }
}

}  // namespace errand::vda5050
