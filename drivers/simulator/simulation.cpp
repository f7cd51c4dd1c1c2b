// The simulator's side of the protocol, and its clock.
#include "drivers/simulator/simulation.h"

#include <unistd.h>

#include <utility>

#include "drivers/protocol/line_channel.h"
#include "drivers/simulator/shared_world.h"
#include "lib/program/process.h"

namespace errand::simulator {
namespace {

using protocol::Message;

// The most real seconds between two replies.
constexpr double kRealSlice = 0.2;
// Real seconds after which the robot goes on by itself, as a real one does while its client is busy.
constexpr double kClientSilence = 0.25;
// Well within the client's --driver-timeout, so that a frozen server is not taken for a broken driver.
constexpr double kReplyTimeout = 5;

}  // namespace

Simulation::Simulation(std::string conninfo, const std::string& robot, uint64_t seed, double speed)
    : conninfo_(std::move(conninfo)),
      profile_(site::read_profile(db(), robot)),
      random_(seed),
      speed_(speed) {
  handlers_["hello"] = [this](const Message& request) { return hello(request); };
  handlers_["stop"] = [this](const Message&) {
    activity_ = nullptr;
    return outcome_ = protocol::done();
  };
  handlers_["wait"] = [this](const Message&) { return carry_on(); };
}

Simulation::~Simulation() = default;

connection::Connection& Simulation::db() {
  if (!db_) {
    // A standby could lag behind what the client has just recorded.
    db_.emplace(conninfo_,
                connection::Settings{{"connect_timeout", "3"}, {"application_name", "errand-simulator"}},
                connection::Settings{{"target_session_attrs", "primary"}});
    db_->set_reply_timeout(kReplyTimeout);
  }
  return *db_;
}

Message Simulation::await_database() {
  db_.reset();
  program::sleep_for(0.05);
  return protocol::working();
}

Simulation::Handler Simulation::handle(const std::string& op, Handler handler) {
  Handler earlier = std::exchange(handlers_[op], std::move(handler));
  if (!handlers_[op]) handlers_.erase(op);
  return earlier;
}

Message Simulation::begin(Activity activity) {
  activity_ = std::move(activity);
  return carry_on();
}

Message Simulation::carry_on() {
  if (!activity_) return outcome_;
  // It may begin another in its place.
  Activity current = std::exchange(activity_, nullptr);
  try {
    outcome_ = current(std::min(setup_.reply_seconds, speed_ > 0 ? kRealSlice * speed_ : HUGE_VAL));
  } catch (const connection::ConnectionLost&) {
    outcome_ = await_database();
  }
  if (outcome_.is("working") && !activity_) activity_ = std::move(current);
  return outcome_;
}

double Simulation::gaussian(double deviation) {
  return deviation > 0 ? std::normal_distribution(0.0, deviation)(random_) : 0;
}

Message Simulation::hello(const Message& request) {
  if (request.integer("protocol") != protocol::kVersion) return protocol::failed("unknown protocol version");
  if (profile_.start) enter_world();
  std::vector<std::string> calls;
  for (const auto& [op, handler] : handlers_) calls.push_back(op);
  return protocol::done().set("protocol", protocol::kVersion).set("calls", calls).set("top_speed", kTopSpeed);
}

Message Simulation::answer(const Message& request) {
  const auto found = handlers_.find(request.text("op"));
  if (found == handlers_.end()) return protocol::failed("the simulator has no call " + request.text("op"));
  try {
    return found->second(request);
  } catch (const connection::ConnectionLost&) {
    activity_ = [this, request](double) { return answer(request); };
    return await_database();
  } catch (const protocol::ProtocolError& error) {
    return protocol::failed(error.what());
  }
}

void Simulation::keep_pace() {
  if (speed_ > 0) program::sleep_for((clock_ - paced_until_) / speed_);
  paced_until_ = clock_;
}

void Simulation::serve() {
  protocol::LineChannel client(STDIN_FILENO, STDOUT_FILENO);
  try {
    for (double patience = kClientSilence;;) {
      const std::optional<std::string> line = client.read(activity_ ? patience : kClientSilence);
      program::throw_if_stop_requested();
      if (!line && setup_.waits_for_client && speed_ == 0) continue;
      patience = line ? kClientSilence : 0;
      Message reply = answer(line ? Message::parse(*line) : protocol::request("wait"));
      keep_pace();
      if (!line) continue;
      if (setup_.reports_pose && floor_id_ != 0) reply.set("pose", believed_pose_).set("floor_id", floor_id_);
      client.write(reply.dump());
    }
  } catch (const protocol::ChannelClosed&) {
    return;
  }
}

}  // namespace errand::simulator
