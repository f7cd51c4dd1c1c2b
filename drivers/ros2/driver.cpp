#include "drivers/ros2/driver.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/program/process.h"

namespace errand::ros2 {
namespace {

using protocol::Message;

// Nav2's controllers run at 20 Hz too.
constexpr double kControlSeconds = 0.05;
constexpr double kHoldWaitSeconds = 0.15;
// A client that is silent for this long may have hung, and its reservations may lapse.
constexpr double kClientSilenceSeconds = 2;
// Discovery takes some seconds, so the first trouble is borne for this much longer.
constexpr double kDiscoverySeconds = 5;
// Echoes from this many metres inside the robot's radius are of the robot itself.
constexpr double kOwnBodyDepth = 0.03;
// Metres within which `sense` reports. Farther echoes are too coarse to plan by.
constexpr double kSenseRange = 5;
// Metres or radians that are more than the jitter of odometry.
constexpr double kLeastMove = 0.02;

}  // namespace

Driver::Driver(Network& network, const Settings& settings)
    : settings_(settings),
      limits_(settings.limits),
      senses_(network, settings),
      display_(network, senses_, settings),
      locator_(senses_, display_, settings),
      arm_(network, settings),
      follower_(limits_),
      wheels_(network, senses_, settings) {}

double Driver::tend() {
  const double elapsed = since_tended_.seconds();
  if (elapsed < kControlSeconds) return kControlSeconds - elapsed;
  since_tended_.restart();
  senses_.listen();
  wheels_.listen();
  arm_.listen();
  locator_.tend();
  note_trouble();
  // After a stall the speed still changes by no more than two steps allow.
  steer(std::min(elapsed, 2 * kControlSeconds));
  return std::max(0.0, kControlSeconds - since_tended_.seconds());
}

void Driver::note_trouble() {
  trouble_ = senses_.odometry_trouble();
  if (!trouble_) trouble_ = senses_.laser_trouble();
  if (!trouble_) trouble_ = wheels_.trouble();
  if (!trouble_) trouble_ = locator_.trouble();
  if (!trouble_) {
    was_ever_ready_ = true;
    since_ready_.restart();
    if (!std::exchange(logged_trouble_, "").empty()) program::log("the robot can drive");
  } else if (logged_trouble_.empty() && (trouble_has_lasted() || job_ == Job::driving)) {
    logged_trouble_ = *trouble_;
    program::log("standing still: " + *trouble_);
  }
}

bool Driver::trouble_has_lasted() const {
  return trouble_ && since_ready_.seconds() > settings_.patience + (was_ever_ready_ ? 0 : kDiscoverySeconds);
}

void Driver::steer(double seconds) {
  const std::optional<Pose> pose = locator_.pose();
  const bool is_driving = follower_.state() == control::State::driving;
  if (!is_driving || trouble_) since_moved_.restart();
  if (!is_driving) return wheels_.rest();
  control::Velocity command;
  if (trouble_ || !pose) {
    follower_.note_standstill();
    if (trouble_has_lasted() || !has_path_)
      give_up_path(protocol::failed(trouble_.value_or("")).set("retry", true));
  } else {
    follower_.pause(since_request_.seconds() > kClientSilenceSeconds);
    command = follower_.step(*pose, echoes_around_robot(follower_.sight_range()), seconds);
    if (is_held(command)) {
      give_up_path(protocol::blocked("the robot does not move when it is told to"));
      command = {};
    }
  }
  wheels_.drive(command);
}

// As by an emergency stop, a collision monitor, or something below the laser.
bool Driver::is_held(control::Velocity command) {
  const Pose odometry = senses_.odometry().present();
  const Pose step = last_moved_to_.to_local(odometry);
  if (command == control::Velocity{} || std::max(norm(step.position()), std::abs(step.yaw)) > kLeastMove) {
    last_moved_to_ = odometry;
    since_moved_.restart();
  }
  return since_moved_.seconds() > settings_.patience;
}

void Driver::give_up_path(Message outcome) {
  const auto reached = static_cast<int64_t>(follower_.reached());
  follower_ = control::PathFollower(limits_);
  if (!std::exchange(has_path_, false)) return;
  display_.show_path({});
  job_ = Job::none;
  outcome_ = outcome.set("reached", reached);
}

Polyline Driver::echoes_around_robot(double within) const {
  const Pose odometry = senses_.odometry().present();
  Polyline near;
  for (const Point echo : senses_.echoes(limits_.radius - kOwnBodyDepth)) {
    if (distance(echo, odometry.position()) < within) near.push_back(odometry.to_local(echo));
  }
  return near;
}

Message Driver::answer(const Message& request) {
  since_request_.restart();
  Message reply = respond(request);
  reply.set("pose", locator_.pose());
  if (has_path_) reply.set("reached", static_cast<int64_t>(follower_.reached()));
  if (const std::optional<Battery> battery = senses_.battery())
    reply.set("battery", battery->share).set("charging", battery->charging);
  // An arm that is at work needs neither wheels nor laser.
  if (trouble_has_lasted() && job_ != Job::handling) reply.set("unavailable", trouble_);
  return reply;
}

Message Driver::respond(const Message& request) {
  const std::string op = request.text("op");
  if (op == "wait") return wait();
  if (op == "hello") return greet(request);
  if (op == "follow") return follow(request);
  if (op == "sense") return sense();
  if (op == "set_pose") return set_pose(request);
  if (op == "release") {
    // A path that was given up between two calls has left its reason.
    if (!has_path_) return outcome_.is("done") ? protocol::failed("there is no path to release") : outcome_;
    follower_.release(control::released_of(request, follower_.path().points.size()));
    return begin(Job::driving);
  }
  if (op != "stop" && op != "pick" && op != "drop")
    return protocol::failed(fmt::format("a ROS 2 robot has no call \"{}\"", op));
  follower_.stop();
  if (std::exchange(has_path_, false)) display_.show_path({});
  if (op == "stop") return begin(Job::driving);
  arm_.begin(request, locator_.pose());
  return begin(Job::handling);
}

Message Driver::greet(const Message& request) {
  if (!request.has("floor"))
    return protocol::failed("the robot is on no floor; give errand.add_robot one, with any point on it");
  limits_.radius = request.number("radius");
  follower_ = control::PathFollower(limits_);
  locator_.place(request.text("floor"),
                 request.has("pose") ? std::optional(request.pose("pose")) : std::nullopt);
  since_ready_.restart();
  return begin(Job::greeting);
}

Message Driver::follow(const Message& request) {
  control::Path path = control::path_of(request);
  if (request.text("floor") != locator_.floor()) {
    return protocol::failed(
        fmt::format("the robot is on {}, not on {}", locator_.floor(), request.text("floor")));
  }
  display_.show_path(path.points);
  const size_t released = control::released_of(request, path.points.size());
  follower_.follow(std::move(path), released);
  has_path_ = true;
  return begin(Job::driving);
}

Message Driver::set_pose(const Message& request) {
  locator_.place(request.text_or("floor", locator_.floor()), request.pose("pose"));
  if (senses_.has_outside_localizer()) display_.suggest_pose(request.pose("pose"));
  since_ready_.restart();
  return protocol::done();
}

Message Driver::sense() const {
  Polyline obstacles;
  if (const std::optional<Pose> pose = locator_.pose(); pose && !senses_.laser_trouble()) {
    for (const Point echo : echoes_around_robot(kSenseRange)) obstacles.push_back(pose->to_parent(echo));
  }
  return protocol::done().set("obstacles", obstacles);
}

Message Driver::begin(Job job) {
  job_ = job;
  return carry_on();
}

Message Driver::wait() {
  for (const program::Stopwatch held; held.seconds() < kHoldWaitSeconds && carry_on().is("working");) {
    program::sleep_for(tend());
    program::throw_if_stop_requested();
  }
  Message reply = carry_on();
  // An outcome is told once.
  if (job_ == Job::none) outcome_ = protocol::done();
  return reply;
}

Message Driver::carry_on() {
  if (job_ != Job::none) outcome_ = state_of_job();
  if (!outcome_.is("working")) job_ = Job::none;
  return outcome_;
}

Message Driver::state_of_job() {
  if (job_ == Job::handling) return arm_.carry_on();
  if (job_ == Job::greeting) {
    if (trouble_ && !trouble_has_lasted()) return protocol::working();
    return protocol::done()
        .set("protocol", protocol::kVersion)
        .set("top_speed", limits_.top_speed)
        .set("calls", std::vector<std::string>{"sense", "set_pose"});
  }
  if (follower_.state() == control::State::blocked)
    return protocol::blocked("the laser sees something in the way");
  return follower_.state() == control::State::driving ? protocol::working() : protocol::done();
}

}  // namespace errand::ros2
