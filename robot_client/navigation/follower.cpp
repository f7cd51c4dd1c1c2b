#include "robot_client/navigation/follower.h"

#include <algorithm>

#include "robot_client/navigation/path_request.h"
#include "robot_client/navigation/route.h"

namespace errand::navigation {
namespace {

// Robots that wait for this one learn of its progress no sooner.
constexpr double kReportEveryMetres = 1;
// With less than this released it asks more often, so as not to brake in vain.
constexpr double kShortOfWay = 1.6;
constexpr double kAskEverySeconds = 0.3;
// A robot that is told to drive and passes no point for this long counts as delayed.
constexpr double kDelayedAfterSeconds = 3;

}  // namespace

Halt Follower::follow(const Terms& terms) {
  way_ = {};
  moving_ = false;
  double standing_since = progressed_at_ = robot_.now();
  const auto stand = [&](Halt why) {
    stop();
    return why;
  };
  if (!report()) return stand(Halt::plan_outdated);
  for (;;) {
    if (terms.revision != robot_.session().revision()) return stand(Halt::plan_outdated);
    if (is_time_to_report() && !report()) return stand(Halt::plan_outdated);
    const size_t until = std::min(open_until_, end());
    if (moving_ || until > way_.passed) {
      if (!send(until, terms)) return stand(Halt::obstacle);
      lifts_.release_if_left(terms.boarding);
      robot_.let_watches_look();
      standing_since = robot_.now();
    } else if (way_.passed >= end()) {
      return stand(way_.goal ? Halt::arrived : Halt::way_ended);
    } else if (doors_.awaited() && doors_.have_driver_open_it()) {
      reported_at_ = -HUGE_VAL;
    } else if (robot_.now() - standing_since >= terms.seconds_to_wait) {
      return Halt::held_up;
    } else {
      robot_.wait(kAskEverySeconds);
      reported_at_ = -HUGE_VAL;
      progressed_at_ = robot_.now();
    }
  }
}

bool Follower::is_time_to_report() const {
  const double since = robot_.now() - reported_at_;
  if (!moving_) return way_.passed > reported_ || since == HUGE_VAL;
  if (robot_.session().is_time_to_beat()) return true;
  const bool is_short =
      open_until_ < end() && index_after(way_.points, way_.passed, kShortOfWay) > open_until_;
  return (way_.passed > reported_ &&
          index_after(way_.points, reported_, kReportEveryMetres) <= way_.passed) ||
         since >= (is_short ? kAskEverySeconds : kDelayedAfterSeconds);
}

bool Follower::report() {
  const double stalled = moving_ ? robot_.now() - progressed_at_ : 0;
  if (!robot_.session().follow_way(way_, stalled >= kDelayedAfterSeconds ? stalled : 0)) return false;
  reported_ = way_.passed;
  reported_at_ = robot_.now();
  open_until_ = way_.passed +
                doors_.open_until(surroundings_.floor(), part_of(way_.points, way_.passed, way_.released));
  if (!lifts_.lets_it_drive(ahead())) open_until_ = way_.passed;
  return true;
}

// The way may have been changed beyond what was released.
size_t Follower::driver_knows_until() const {
  size_t steps = 0;
  while (reached_ + steps + 1 < path_.size() && way_.passed + steps < end() &&
         path_[reached_ + steps + 1] == way_.points[way_.passed + steps + 1])
    ++steps;
  return way_.passed + steps;
}

// False if the driver is blocked.
bool Follower::send(size_t until, const Terms& terms) {
  const size_t known = driver_knows_until();
  if (!moving_ && known == way_.passed) {
    stop();
    path_ = ahead();
    reached_ = 0;
    released_ = until - way_.passed;
    protocol::Message request = follow_request(surroundings_.floor(), path_, robot_.top_speed());
    return take(robot_.call(request.set("floor", robot_.whereabouts().value().floor)
                                .set("yaw", way_.goal ? terms.yaw : std::nullopt)
                                .set("released", static_cast<int64_t>(released_ + 1))));
  }
  const size_t wanted = reached_ + std::max(std::min(until, known), way_.passed) - way_.passed;
  if (wanted <= released_) return take(robot_.call(protocol::request("wait")));
  released_ = wanted;
  return take(robot_.call(protocol::request("release").set("released", static_cast<int64_t>(released_ + 1))));
}

bool Follower::take(const protocol::Message& reply) {
  if (reply.is("failed"))
    throw client::TaskFailed("the robot cannot drive: " +
                             reply.text_or("reason", "the driver gave no reason"));
  moving_ = reply.is("working");
  size_t reached = reply.is("done") ? released_ : reached_;
  if (reply.has("reached")) {
    const int64_t index = reply.integer("reached");
    if (index < 0 || index > static_cast<int64_t>(released_))
      throw protocol::ProtocolError("\"reached\" is not within the released part of the path");
    reached = std::max(reached, static_cast<size_t>(index));
  }
  if (reached > reached_) progressed_at_ = robot_.now();
  way_.passed += reached - std::exchange(reached_, reached);
  if (!reply.has("pose") && reached_ > 0) {
    const Point at = path_[reached_];
    robot_.set_whereabouts(robot_.whereabouts().value().floor_id,
                           {at.x, at.y, bearing(path_[reached_ - 1], at)});
  }
  return !reply.is("blocked");
}

void Follower::stop() {
  const bool has_more = moving_ || reached_ + 1 < path_.size();
  path_.clear();
  reached_ = released_ = 0;
  moving_ = false;
  if (has_more) robot_.halt();
}

Polyline Follower::ahead() const {
  Polyline rest = part_of(way_.points, way_.passed, std::max(end(), way_.passed));
  rest.front() = robot_.position();
  if (rest.size() == 1) rest.push_back(rest.front());
  return rest;
}

}  // namespace errand::navigation
