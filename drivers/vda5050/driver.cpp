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
// Long enough for a prompted state to come.
constexpr double kSuspicionSeconds = 1.5;
constexpr double kFirstStateWithinSeconds = 5;

}  // namespace

Driver::Driver(Vehicle& vehicle, DriverSettings settings)
    : vehicle_(vehicle), settings_(std::move(settings)), dispatch_(vehicle) {}

Message Driver::passing_trouble(const std::string& reason) {
  return protocol::failed(reason).set("retry", true);
}

Message Driver::fault(const std::string& reason) {
  return protocol::failed(reason).set("fault", true);
}

Message Driver::answer(const Message& request) {
  tend(0);
  Message reply = respond(request);
  describe_vehicle(reply);
  return reply;
}

Message Driver::respond(const Message& request) {
  const std::string op = request.text("op");
  if (op == "wait") return wait();
  if (op == "hello") return hello(request);
  if (op == "stop") return stop();
  if (op == "follow") return follow(request);
  if (op == "release") return release(request);
  if (op == "pick" || op == "drop") return handle_load(request);
  if (op == "dock") return dock();
  if (op == "undock") return undock();
  if (op == "set_pose") return set_pose(request);
  return protocol::failed(fmt::format("a VDA 5050 vehicle has no call \"{}\"", op));
}

void Driver::describe_vehicle(Message& reply) {
  if (path_) reply.set("reached", static_cast<int64_t>(path_->reached()));
  // A call that is under way must first end for a change of map.
  if (const std::optional<Position>& at = vehicle_.position(); at && (at->map == map_ || !job_.step)) {
    map_ = at->map;
    reply.set("pose", at->pose).set("floor", floor_of(map_));
    reported_ = at;
  }
  const State& state = vehicle_.state();
  if (state.battery) reply.set("battery", state.battery).set("charging", state.charging);

  const std::optional<std::string> excuse = vehicle_.unavailable();
  const bool is_worth_logging = !job_.step || since_available_.seconds() > kSuspicionSeconds;
  if (is_worth_logging && std::exchange(last_excuse_, excuse.value_or("")) != excuse && excuse) {
    program::log("waiting: " + *excuse);
  }
  // The client gives up its task and its reservation on hearing this. It must not while the vehicle may drive
  // on, nor before it has recorded what was loaded.
  if (!std::exchange(has_news_of_load_, false) && !job_.step) reply.set("unavailable", excuse);
}

void Driver::tend(double seconds) {
  if (!vehicle_.unavailable()) since_available_.restart();
  vehicle_.listen(seconds, [this](const State& state) {
    dispatch_.observe(state);
    loads_.observe(state);
  });
  vehicle_.prompt(job_.step != nullptr || must_cancel_);
  if (must_cancel_ && vehicle_.takes_cancellation()) must_cancel_ = !dispatch_.clear();
}

Message Driver::begin(Step step) {
  job_ = {};
  job_.step = std::move(step);
  return carry_on();
}

Message Driver::carry_on() {
  if (!job_.step) return outcome_;
  outcome_ = job_.step();
  if (!std::exchange(job_.is_suspicious, false)) job_.since_suspicion.reset();
  if (outcome_.is("working")) return outcome_;
  job_.step = nullptr;
  if (outcome_.is("done")) return outcome_;
  must_cancel_ = true;
  path_.reset();
  arrival_.reset();
  // The trouble is told once. An idle client goes on asking.
  return std::exchange(outcome_, protocol::done());
}

Message Driver::wait() {
  Message reply = carry_on();
  if (!reply.is("working")) return reply;
  tend(kHoldWaitSeconds);
  return carry_on();
}

std::string Driver::map_of(const std::string& floor) const {
  const auto listed = settings_.map_of_floor.find(floor);
  return listed == settings_.map_of_floor.end() ? floor : listed->second;
}

std::string Driver::floor_of(const std::string& map) const {
  const auto listed =
      std::ranges::find_if(settings_.map_of_floor, [&](const auto& pair) { return pair.second == map; });
  return listed == settings_.map_of_floor.end() ? map : listed->first;
}

double Driver::top_speed() const {
  return settings_.top_speed > 0 ? settings_.top_speed : vehicle_.factsheet().top_speed;
}

// A vehicle that is cut off drives to the end of its base, and one in an emergency stop goes on afterwards.
bool Driver::may_be_on_its_way() const {
  return vehicle_.is_automatic() && dispatch_.may_be_under_way() &&
         since_available_.seconds() <= settings_.patience;
}

std::optional<Message> Driver::await_availability() {
  const std::optional<std::string> excuse = vehicle_.unavailable();
  if (!excuse) {
    const std::string map = vehicle_.state().position.value_or(Position{}).map;
    if (map == map_) return std::nullopt;
    return passing_trouble(fmt::format(R"(the vehicle is on map "{}", not on "{}")", map, map_));
  }
  job_.since_unhindered.restart();
  job_.since_cancelling.restart();
  return may_be_on_its_way() ? protocol::working() : passing_trouble(*excuse);
}

std::optional<Message> Driver::await_no_order() {
  if (!dispatch_.is_cancelling()) job_.since_cancelling.restart();
  must_cancel_ = !dispatch_.clear();
  if (!must_cancel_) return std::nullopt;
  if (job_.since_cancelling.seconds() <= settings_.patience) return protocol::working();
  return fault("the vehicle does not cancel its order");
}

std::optional<Message> Driver::await_readiness_for_order() {
  if (std::optional<Message> reply = await_no_order()) return reply;
  if (!vehicle_.settle_factsheet()) return protocol::working();
  if (vehicle_.state().charging) {
    if (!job_.stop_charging)
      job_.stop_charging.emplace(Action{"stopCharging", "", false, {}}, settings_.patience);
    // One that cannot be told may yet drive off its charger when it gets an order.
    if (job_.stop_charging->pursue(vehicle_).is("working")) return protocol::working();
  }
  if (const std::optional<std::string> why = vehicle_.hindrance()) return held_up(*why);
  job_.since_unhindered.restart();
  return std::nullopt;
}

std::optional<Message> Driver::await_acceptance() {
  switch (dispatch_.follow_up()) {
    case Dispatch::Standing::accepted:
      return std::nullopt;
    case Dispatch::Standing::impossible:
      return protocol::failed(dispatch_.trouble());
    case Dispatch::Standing::lost:
      return passing_trouble(dispatch_.trouble());
    case Dispatch::Standing::pending:
      break;
  }
  const std::optional<std::string> why = vehicle_.hindrance();
  return why ? held_up(*why) : protocol::working();
}

Message Driver::held_up(const std::string& why) {
  if (job_.since_unhindered.seconds() <= settings_.patience) return protocol::working();
  return path_ ? protocol::blocked(why) : passing_trouble(why);
}

Message Driver::if_lasting(Message failure) {
  job_.is_suspicious = true;
  if (!job_.since_suspicion) job_.since_suspicion.emplace();
  return job_.since_suspicion->seconds() > kSuspicionSeconds ? std::move(failure) : protocol::working();
}

Message Driver::hello(const Message& request) {
  if (request.has("floor")) map_ = map_of(request.text("floor"));
  // An order left by an earlier client runs on reservations that are gone.
  must_cancel_ = true;
  return begin([this] {
    if (vehicle_.out_of_touch() &&
        job_.age.seconds() < std::min(kFirstStateWithinSeconds, settings_.patience)) {
      return protocol::working();
    }
    if (!vehicle_.unavailable()) {
      if (std::optional<Message> reply = await_no_order()) return std::move(*reply);
      if (!vehicle_.settle_factsheet()) return protocol::working();
    }
    std::vector<std::string> calls{"set_pose"};
    if (vehicle_.factsheet().takes_instant_action("startCharging")) calls = {"dock", "undock", "set_pose"};
    return protocol::done()
        .set("protocol", protocol::kVersion)
        .set("top_speed", top_speed() > 0 ? std::optional(top_speed()) : std::nullopt)
        .set("calls", calls);
  });
}

void Driver::shut_down() {
  tend(0);
  if (!dispatch_.may_be_under_way()) return;
  if (vehicle_.out_of_touch() && vehicle_.is_automatic()) return dispatch_.cancel();
  must_cancel_ = vehicle_.takes_cancellation();
  tend(0);
  for (const program::Stopwatch waited; must_cancel_ && waited.seconds() < kShutDownSeconds;)
    tend(kHoldWaitSeconds);
}

}  // namespace errand::vda5050
