// The calls for which the vehicle stands: at a shelf, on a charger or in a lift.
#include <fmt/core.h>

#include <utility>

#include "drivers/vda5050/driver.h"

namespace errand::vda5050 {
namespace {

using protocol::Message;

// A pick or drop that runs for this many times the patience is given up.
constexpr double kHandlingPatienceFactor = 10;
constexpr const char* kLeftStation = "the vehicle is no longer at the station";

}  // namespace

// Where the client has brought the vehicle for this call. The vehicle may have been moved since.
std::optional<Position> Driver::take_station() {
  path_.reset();
  return arrival_ ? std::exchange(arrival_, std::nullopt) : reported_;
}

bool Driver::stands_at(const std::optional<Position>& station) const {
  const std::optional<Position>& at = vehicle_.state().position;
  return station && at && at->is_near(station->map, station->pose.position());
}

void Driver::send_order_at(const Position& station, std::vector<Action> actions) {
  Node node{.id = vehicle_.new_id(kOrderPrefix),
            .sequence = 0,
            .released = true,
            .position = station.pose.position(),
            .heading = station.pose.yaw,
            .tolerance = kStandingTolerance,
            .approach = {},
            .actions = std::move(actions)};
  dispatch_.send({vehicle_.new_id(kOrderPrefix), 0, station.map, {std::move(node)}});
}

Message Driver::handle_load(const Message& request) {
  const Handling handling{request.text("op") == "pick", request.integer("object_id"),
                          request.has("task_id") ? request.integer("task_id") : 0,
                          request.has("tag") ? std::optional(request.text("tag")) : std::nullopt};
  const std::string place = request.text("place");
  const std::optional<Position> station = take_station();
  // It lies in no place, so the database has it on board. The vehicle may know it by an id of its own.
  if (handling.is_pick && place.empty()) return begin(protocol::done);

  Action action{
      request.text("op"),
      "",
      true,
      {{"stationType", settings_.station_type}, {"loadType", settings_.load_type}, {"stationName", place}}};
  return begin([this, handling, station, action]() mutable {
    const State& state = vehicle_.state();
    const bool is_sent = !action.id.empty();
    const ActionState* progress = is_sent ? state.action(action.id) : nullptr;
    const bool has_happened = progress != nullptr ? progress->has_finished()
                                                  : !vehicle_.is_busy() && loads_.is_done(handling, state);
    // What was done is reported even if the vehicle has since become unavailable, but only from the station.
    if (has_happened && stands_at(station)) {
      has_news_of_load_ = true;
      return protocol::done();
    }
    if (std::optional<Message> reply = await_availability()) return std::move(*reply);
    if (has_happened) return if_lasting(passing_trouble(kLeftStation));
    if (is_sent) return await_handling(action);

    if (!stands_at(station)) return passing_trouble(kLeftStation);
    if (std::optional<Message> reply = await_readiness_for_order()) return std::move(*reply);
    const Factsheet& factsheet = vehicle_.factsheet();
    if (!factsheet.takes_action(action.type)) {
      return protocol::failed("the vehicle's factsheet lists no action " + action.type);
    }
    if (handling.tag && (factsheet.load_id_length == 0 || handling.tag->size() <= factsheet.load_id_length)) {
      action.parameters["loadId"] = *handling.tag;
    }
    action.id = vehicle_.new_id(handling.key());
    loads_.note_sent(handling, action.id, state);
    send_order_at(state.position.value_or(Position{}), {action});
    return protocol::working();
  });
}

Message Driver::await_handling(const Action& action) {
  if (std::optional<Message> reply = await_acceptance()) return std::move(*reply);
  const State& state = vehicle_.state();
  const ActionState* progress = state.action(action.id);
  if (progress == nullptr) return if_lasting(passing_trouble("the vehicle dropped its order"));
  if (progress->has_ended() || progress->status == "RETRIABLE") {
    const std::string why = explanation(state, action.id);
    const std::string key = action.id.substr(0, kHandlingKeyDigits);
    const std::string reason =
        fmt::format("the vehicle's {} failed: {}", action.type, why.empty() ? "it gives no reason" : why);
    // A vehicle that clears its order fails the action without an error, so that is tried once more.
    const bool is_final = state.error_about(action.id) != nullptr || unexplained_failure_ == key;
    Message reply = if_lasting(is_final ? protocol::failed(reason) : passing_trouble(reason));
    if (!reply.is("working")) unexplained_failure_ = is_final ? "" : key;
    return reply;
  }
  if (progress->status == "WAITING") return held_up("the vehicle does not begin its " + action.type);
  if (job_.age.seconds() > kHandlingPatienceFactor * settings_.patience) {
    return passing_trouble("the vehicle does not finish its " + action.type);
  }
  return protocol::working();
}

Message Driver::dock() {
  return begin([this, station = take_station(),
                start = Command({"startCharging", "", false, {}}, settings_.patience)]() mutable {
    if (std::optional<Message> reply = await_availability()) return std::move(*reply);
    if (vehicle_.state().charging) return protocol::done();
    if (!stands_at(station)) return passing_trouble(kLeftStation);
    if (std::optional<Message> reply = await_no_order()) return std::move(*reply);
    return start.pursue(vehicle_);
  });
}

Message Driver::undock() {
  return begin([this, end = Command({"stopCharging", "", false, {}}, settings_.patience)]() mutable {
    if (std::optional<Message> reply = await_availability()) return std::move(*reply);
    if (!vehicle_.state().charging || !vehicle_.factsheet().takes_instant_action("stopCharging")) {
      return protocol::done();
    }
    Message reply = end.pursue(vehicle_);
    return reply.is("failed") ? reply.set("retry", true) : reply;
  });
}

Message Driver::set_pose(const Message& request) {
  if (job_.step) return protocol::failed("a VDA 5050 vehicle is told its pose only while it stands");
  const Pose pose = request.pose("pose");
  take_station();
  const Position target{request.has("floor") ? map_of(request.text("floor")) : map_, pose};
  const std::optional<int64_t> floor_id =
      request.has("floor_id") ? std::optional(request.integer("floor_id")) : std::nullopt;
  const Action action{is_version_3(vehicle_.state().version) ? "initializePosition" : "initPosition",
                      "",
                      false,
                      {{"x", pose.x},
                       {"y", pose.y},
                       {"theta", wrap_angle(pose.yaw)},
                       {"mapId", target.map},
                       {"lastNodeId", std::string()}}};
  return begin([this, target, floor_id, has_ridden = request.has("floor"), type = action.type,
                initialise = Command(action, settings_.patience)]() mutable {
    // It need not be localised: it may well have lost its position in the lift.
    if (const std::optional<std::string> excuse = vehicle_.out_of_control()) {
      const bool may_come_back = vehicle_.is_automatic() && job_.age.seconds() <= settings_.patience;
      return may_come_back ? protocol::working() : passing_trouble(*excuse);
    }
    const auto arrive = [&] {
      map_ = target.map;
      return protocol::done().set("floor_id", floor_id);
    };
    // Some vehicles find their new map by themselves.
    if (has_ridden && stands_at(target)) return arrive();
    if (!vehicle_.factsheet().takes_instant_action(type) && job_.age.seconds() <= settings_.patience)
      return protocol::working();
    if (std::optional<Message> reply = await_no_order()) return std::move(*reply);
    Message reply = initialise.pursue(vehicle_);
    if (!reply.is("done")) return reply;
    if (stands_at(target)) return arrive();
    return if_lasting(protocol::failed("the vehicle has not taken the pose that it was told"));
  });
}

}  // namespace errand::vda5050
