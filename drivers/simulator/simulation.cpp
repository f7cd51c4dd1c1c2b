// The simulator's side of the protocol, and how its calls spend the world's time.
#include "drivers/simulator/simulation.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <utility>

#include "drivers/protocol/line_channel.h"
#include "lib/program/process.h"

namespace errand::simulator {
namespace {

using protocol::Message;
using Need = WorldClock::Need;

// The most real seconds between two replies.
constexpr double kRealSlice = 0.2;
// Real seconds that a robot whose client is silent waits for the clock before it listens again.
constexpr double kUnattendedSlice = 0.02;
// Real seconds for which the others wait between two calls of a client that waits without saying so.
constexpr double kBriefHold = 0.02;
// Well within the client's --driver-timeout, so that a frozen server is not taken for a broken driver.
constexpr double kReplyTimeout = 5;
constexpr double kLongestIdle = 86400;

constexpr std::array kCallsThatMove{"follow", "release", "turn", "advance", "steer"};

}  // namespace

Simulation::Simulation(std::string conninfo, const std::string& robot, uint64_t seed, double speed)
    : conninfo_(std::move(conninfo)),
      profile_(read_profile(db(), robot)),
      random_(seed),
      shared_world_(read_identity(db()), profile_.id, profile_.radius),
      clock_(shared_world_, speed),
      born_at_(clock_.now()),
      referee_(profile_.radius) {
  handlers_["hello"] = [this](const Message& request) { return hello(request); };
  handlers_["stop"] = [this](const Message&) {
    activity_ = nullptr;
    return outcome_ = protocol::done();
  };
  handlers_["wait"] = [this](const Message&) { return carry_on(); };
  handlers_["idle"] = [this](const Message& request) { return idle(request); };
}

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

void Simulation::immobilise(std::optional<Message> refusal) {
  refusal_ = std::move(refusal);
  if (!refusal_ || !activity_ || kind_ == Kind::rest) return;
  activity_ = nullptr;
  outcome_ = *refusal_;
}

void Simulation::pass_time(double seconds) {
  clock_.pass(seconds);
  time_was_spent_ = true;
}

Message Simulation::begin(Activity activity, Kind kind) {
  activity_ = std::move(activity);
  kind_ = kind;
  outcome_ = protocol::working();
  return carry_on();
}

Message Simulation::after(double seconds, std::function<Message()> then, Kind kind) {
  return begin(
      [this, then = std::move(then), until = now() + seconds](double granted) {
        pass_time(std::clamp(until - now(), 0.0, granted));
        return until - now() > 1e-9 ? protocol::working() : then();
      },
      kind);
}

Message Simulation::carry_on() {
  const double reply_by = real_time() + (attended_ ? kRealSlice : kUnattendedSlice);
  double left = kind_ == Kind::rest ? HUGE_VAL : setup_.reply_seconds;
  const bool spans_ticks = kind_ == Kind::rest || (kind_ == Kind::routine && clock_.runs_alone_and_unpaced());
  const Need need = !attended_ ? Need::work_unattended : kind_ == Kind::rest ? Need::rest : Need::work;
  while (activity_) {
    const double granted = clock_.await_turn(need, reply_by - real_time());
    if (granted == 0) break;
    const double started = now();
    // It may begin another in its place.
    Activity current = std::exchange(activity_, nullptr);
    try {
      outcome_ = current(std::min(granted, left));
    } catch (const connection::ConnectionLost&) {
      outcome_ = await_database();
    }
    if (outcome_.is("working") && !activity_) activity_ = std::move(current);
    left -= now() - started;
    if (!spans_ticks || left <= 0 || real_time() > reply_by) break;
  }
  return outcome_;
}

double Simulation::gaussian(double deviation) {
  return deviation > 0 ? std::normal_distribution(0.0, deviation)(random_) : 0;
}

Message Simulation::hello(const Message& request) {
  if (request.integer("protocol") != protocol::kVersion) return protocol::failed("unknown protocol version");
  if (profile_.start) enter_world();
  clock_.catch_up();
  born_at_ = now();
  std::vector<std::string> calls;
  for (const auto& [op, handler] : handlers_) calls.push_back(op);
  return protocol::done()
      .set("protocol", protocol::kVersion)
      .set("calls", calls)
      .set("top_speed", setup_.top_speed);
}

Message Simulation::idle(const Message& request) {
  const double seconds = request.number("seconds");
  if (seconds < 0 || seconds > kLongestIdle) return protocol::failed("seconds must be from 0 to 86400");
  client_idles_ = true;
  if (activity_ && kind_ != Kind::rest) return carry_on();
  return after(seconds, protocol::done, Kind::rest);
}

Message Simulation::answer(const Message& request) {
  const std::string op = request.text("op");
  const auto found = handlers_.find(op);
  if (found == handlers_.end()) return protocol::failed("the simulator has no call " + op);
  if (refusal_ && std::ranges::count(kCallsThatMove, op) > 0) return *refusal_;
  try {
    return found->second(request);
  } catch (const connection::ConnectionLost&) {
    activity_ = [this, request](double) { return answer(request); };
    kind_ = Kind::work;
    return outcome_ = await_database();
  } catch (const protocol::ProtocolError& error) {
    return protocol::failed(error.what());
  }
}

Message Simulation::attend_to(const Message& request) {
  const std::string op = request.text("op");
  client_fell_silent_ |= op != "hello" && !clock_.holds();
  clock_.catch_up();
  time_was_spent_ = false;
  Message reply = answer(request);
  // A call that is answered in one piece may have taken the robot far ahead of the others.
  while (!clock_.await_world(kRealSlice)) program::throw_if_stop_requested();
  for (const auto& hook : reply_hooks_) hook(reply);

  // Asking again and again how things stand keeps nobody waiting, and other calls that take no time not for
  // long.
  if (time_was_spent_ || op == "hello") time_spent_at_ = real_time();
  if (time_was_spent_ || (op != "wait" && real_time() - time_spent_at_ < WorldClock::kHoldSeconds))
    clock_.hold(activity_ || client_idles_ || !client_fell_silent_ ? WorldClock::kHoldSeconds : kBriefHold);
  if (setup_.reports_pose && floor_id_ != 0)
    reply.set("pose", believed_pose_).set("floor_id", believed_floor_id_);
  return reply.set("clock", now());
}

void Simulation::serve() {
  protocol::LineChannel client(STDIN_FILENO, STDOUT_FILENO);
  try {
    for (;;) {
      const bool goes_on = activity_ && kind_ != Kind::rest && !setup_.waits_for_client;
      const std::optional<std::string> line =
          client.read(goes_on && !attended_ ? 0 : WorldClock::kHoldSeconds);
      program::throw_if_stop_requested();
      attended_ = line.has_value();
      if (line) {
        client.write(attend_to(Message::parse(*line)).dump());
      } else if (goes_on) {
        // As a real robot does while its client is busy.
        Message unheard = carry_on();
        for (const auto& hook : reply_hooks_) hook(unheard);
      }
    }
  } catch (const protocol::ChannelClosed&) {
    return;
  }
}

}  // namespace errand::simulator
