#include "robot_client/navigation/follower.h"

#include <algorithm>

#include "robot_client/navigation/route.h"

namespace errand::navigation {
namespace {

using protocol::Message;

constexpr double kShortestLeg = 4;
// The next leg is asked for when this much of the present one is left, so that the robot need not stop.
constexpr double kAskAhead = 2;
// Room is asked for beyond the leg, or the same robot would be in the way again at once.
constexpr double kWantedBeyond = 4;
// What a passing robot needs beside its own width: the gap between reservations, and some off the wall.
constexpr double kPassingRoom = 0.3;
constexpr double kStretchPerWindow = 3;

class Drive {
 public:
  Drive(Context& context, Polyline route, const Terms& terms)
      : context_(context), robot_(context.robot), route_(std::move(route)), terms_(terms) {
    route_.front() = context_.position();
  }

  Outcome run() {
    for (;;) {
      if (terms_.revision && *terms_.revision != robot_.session().revision())
        return stop(Halt::world_changed);
      if (granted_ < last() && index_after(route_, reached_, kAskAhead) >= granted_) extend();
      if (released_ < granted_ && !(moving_ && must_stand_before_release())) {
        take(release());
      } else if (moving_) {
        take(robot_.call(protocol::request("wait")));
      } else {
        return stop(granted_ == last() ? Halt::arrived : Halt::traffic);
      }
      if (blocked_) return stop(Halt::obstacle);
    }
  }

 private:
  size_t last() const { return route_.size() - 1; }

  Polyline ahead(size_t end) const {
    Polyline way = part_of(route_, reached_, std::max(end, reached_));
    way.front() = context_.position();
    if (way.size() == 1) way.push_back(way.front());
    return way;
  }

  size_t next_stop() {
    if (terms_.in_one_leg) return last();
    // Nobody waits in front of a lift's door.
    const size_t latest = terms_.boarding ? index_before(route_, last(), 2 * Passages::kClearOfLift) : last();
    const double room = 3 * robot_.profile().radius + kPassingRoom;
    const size_t preferred = index_after(route_, granted_, kShortestLeg);
    if (preferred == last() && !terms_.boarding) return last();
    for (size_t first = std::max(std::min(preferred, latest), granted_ + 1); first <= latest;) {
      const size_t end = std::min(index_after(route_, first, kStretchPerWindow), latest);
      const grid::OccupancyGrid cells =
          context_.surroundings.window(bounds({{part_of(route_, first, end)}}).grown(room + 0.2));
      for (; first <= end; ++first) {
        if (is_clear(cells, route_[first], room) && !is_at_door(route_[first])) return first;
      }
    }
    return last();
  }

  bool is_at_door(Point point) const {
    return std::ranges::any_of(context_.surroundings.floor().doors, [&](const site::Door& door) {
      return distance(door.span, point) < robot_.profile().radius + kPassingRoom;
    });
  }

  void extend() {
    if (leg_end_ <= granted_) leg_end_ = next_stop();
    const bool with_lift = terms_.boarding && leg_end_ == last();
    const Polyline wanted =
        terms_.insist && granted_ == 0 ? ahead(index_after(route_, leg_end_, kWantedBeyond)) : Polyline();
    if (context_.traffic.reserve(context_.surroundings.floor().id, ahead(leg_end_), wanted,
                                 with_lift ? std::optional(terms_.boarding->id) : std::nullopt)) {
      granted_ = leg_end_;
      robot_.session().keep_reserved(ahead(granted_));
    }
  }

  std::vector<site::Door> doors_to_open() const {
    return context_.passages.doors_to_open(context_.surroundings.floor(), ahead(granted_));
  }
  bool boards_lift() const { return terms_.boarding && granted_ == last(); }
  bool must_stand_before_release() const { return boards_lift() || !doors_to_open().empty(); }

  Message release() {
    if (boards_lift()) context_.passages.call_lift(*terms_.boarding);
    for (const site::Door& door : doors_to_open()) context_.passages.open(door);
    Message request = protocol::request(released_ == 0 ? "follow" : "release");
    if (released_ == 0)
      request.set("floor", robot_.whereabouts().value().floor)
          .set("path", route_)
          .set("speeds", speed_limits());
    released_ = granted_;
    return robot_.call(request.set("released", static_cast<int64_t>(released_ + 1)));
  }

  std::vector<double> speed_limits() const {
    std::vector<double> limits(route_.size(), 0);
    for (const site::SpeedZone& zone : context_.surroundings.floor().speed_zones) {
      const std::optional<double> top = robot_.top_speed();
      const double limit =
          std::min(zone.limit.value_or(HUGE_VAL), zone.share && top ? *zone.share * *top : HUGE_VAL);
      const Box box = bounds(zone.area);
      bool was_inside = false;
      for (size_t i = 0; i < route_.size() && std::isfinite(limit); ++i) {
        const bool inside = box.contains(route_[i]) && contains(zone.area, route_[i]);
        if (inside || was_inside) limits[i] = limits[i] == 0 ? limit : std::min(limits[i], limit);
        was_inside = inside;
      }
    }
    return limits;
  }

  void take(const Message& reply) {
    if (reply.is("failed"))
      throw client::TaskFailed("the robot cannot drive: " +
                               reply.text_or("reason", "the driver gave no reason"));
    moving_ = reply.is("working");
    blocked_ = reply.is("blocked");
    if (reply.has("reached")) {
      const int64_t index = reply.integer("reached");
      if (index < 0 || index > static_cast<int64_t>(released_)) {
        throw protocol::ProtocolError("\"reached\" is not within the released part of the path");
      }
      reached_ = std::max(reached_, static_cast<size_t>(index));
    }
    if (reply.is("done")) reached_ = released_;
    if (!reply.has("pose") && reached_ > 0) {
      const Point at = route_[reached_];
      robot_.set_whereabouts(context_.surroundings.floor().id,
                             {at.x, at.y, bearing(route_[reached_ - 1], at)});
    }
    const Polyline way = ahead(granted_);
    robot_.session().keep_reserved(way);
    context_.passages.release_behind(way, terms_.boarding);
    for (const auto& hook : robot_.behaviour().on_progress) hook();
  }

  Outcome stop(Halt halt) {
    // A driver that navigates by itself must not be left with the rest of the path.
    if (released_ > 0 && halt != Halt::arrived) robot_.halt();
    robot_.session().keep_reserved({});
    if (granted_ > 0) robot_.session().beat();
    return {halt, ahead(last()), std::max(leg_end_, reached_) - reached_, reached_ > 0};
  }

  Context& context_;
  client::Robot& robot_;
  Polyline route_;
  const Terms& terms_;
  // Indexes into the route: passed, given to the driver, reserved, and asked for.
  size_t reached_ = 0;
  size_t released_ = 0;
  size_t granted_ = 0;
  size_t leg_end_ = 0;
  bool moving_ = false;
  bool blocked_ = false;
};

}  // namespace

Outcome follow_route(Context& context, const Polyline& route, const Terms& terms) {
  return Drive(context, route, terms).run();
}

}  // namespace errand::navigation
