// The calls that move the vehicle or stop it.
#include <algorithm>
#include <utility>

#include "drivers/vda5050/driver.h"

namespace errand::vda5050 {

using protocol::Message;

Message Driver::stop() {
  path_.reset();
  arrival_.reset();
  must_cancel_ = true;
  return begin([this] {
    if (vehicle_.unavailable()) {
      // Whatever order it keeps is cancelled as soon as it may be.
      if (vehicle_.takes_cancellation()) must_cancel_ = !dispatch_.clear();
      const bool may_move = vehicle_.out_of_touch() || vehicle_.state().driving;
      job_.since_cancelling.restart();
      return may_move && may_be_on_its_way() ? protocol::working() : protocol::done();
    }
    return await_no_order().value_or(protocol::done());
  });
}

std::optional<std::string> Driver::why_not_drivable(const Path& path) const {
  const Factsheet& factsheet = vehicle_.factsheet();
  const auto slows_down = [&](double limit) {
    return limit > 0 && (top_speed() == 0 || limit < top_speed());
  };
  if (!factsheet.takes_speed_limits() && std::ranges::any_of(path.speeds, slows_down)) {
    return "the way has a speed limit, and the vehicle's factsheet says that it takes none";
  }
  if (!factsheet.takes_field("orientation") && std::ranges::count(path.backwards, 1.0) > 0) {
    return "the way must be driven backwards, and the vehicle's factsheet says that it takes no orientation";
  }
  return std::nullopt;
}

Message Driver::follow(const Message& request) {
  const auto numbers = [&](const char* key) {
    return request.has(key) ? request.numbers(key) : std::vector<double>{};
  };
  Path path{map_of(request.text("floor")), request.points("path"), numbers("speeds"), numbers("backwards"),
            request.has("yaw") ? std::optional(request.number("yaw")) : std::nullopt};
  if (path.points.empty()) throw protocol::ProtocolError("the path is empty");
  map_ = path.map;
  path_.emplace(path, [this] { return vehicle_.new_id(kOrderPrefix); });
  path_->reserve(std::max<int64_t>(request.integer("released"), 1));
  arrival_.reset();
  return begin([this, path = std::move(path)] {
    if (!path_ || path_->is_begun()) return drive();
    if (std::optional<Message> reply = await_availability()) return std::move(*reply);
    if (std::optional<Message> reply = await_readiness_for_order()) return std::move(*reply);
    const Position at = vehicle_.state().position.value_or(Position{});
    if (!at.is_near(path.map, path.points.front()))
      return passing_trouble("the vehicle is not where its path starts");
    if (const std::optional<std::string> why = why_not_drivable(path)) return protocol::failed(*why);
    if (std::optional<Order> order = path_->next_message(vehicle_.factsheet().most_nodes)) {
      dispatch_.send(std::move(*order));
    }
    return protocol::working();
  });
}

Message Driver::release(const Message& request) {
  if (!path_) return protocol::failed("there is no path to release");
  path_->reserve(std::max<int64_t>(request.integer("released"), 1));
  return job_.step ? carry_on() : begin([this] { return drive(); });
}

Message Driver::drive() {
  if (!path_) return protocol::done();
  if (std::optional<Message> reply = await_availability()) return std::move(*reply);
  const State& state = vehicle_.state();
  const std::optional<std::string> hindrance = vehicle_.hindrance();
  if (state.driving && !hindrance) job_.since_unhindered.restart();
  if (std::optional<Message> reply = await_acceptance()) return std::move(*reply);
  const size_t reached_before = path_->reached();
  path_->note_last_node(state.last_node_id);
  if (path_->reached() > reached_before) job_.since_unhindered.restart();

  if (!state.has_base_left && !state.driving) {
    // Not `blocked`: the client would go on along a path that the vehicle may have left.
    if (!path_->has_passed_base()) return if_lasting(passing_trouble("the vehicle dropped its order"));
    if (!state.position || !path_->is_at_end_of_base(*state.position)) {
      return if_lasting(passing_trouble("the vehicle is not at the node that it says it has reached"));
    }
    if (path_->is_all_released()) {
      arrival_ = state.position;
      return protocol::done();
    }
  }
  if (hindrance) return held_up(*hindrance);
  if (const VehicleError* error = state.error_of_level("CRITICAL"); error != nullptr && !state.driving) {
    const std::string why = "the vehicle cannot go on: " + error->text;
    return if_lasting(error->type == "NODE_UNREACHABLE" ? protocol::blocked(why) : passing_trouble(why));
  }
  if (std::optional<Order> update = path_->next_message(vehicle_.factsheet().most_nodes)) {
    dispatch_.send(std::move(*update));
    return protocol::working();
  }
  return held_up("the vehicle stands, and does not say why");
}

}  // namespace errand::vda5050
