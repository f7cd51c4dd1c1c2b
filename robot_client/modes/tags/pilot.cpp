#include "robot_client/modes/tags/pilot.h"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace errand::tags {
namespace {

constexpr double kUsualSpacing = 0.25;  // Until a tag tells.

// Lengths in tag spacings.
constexpr double kStep = 0.2;       // Between readings: short enough not to stride over a tag.
constexpr double kReadRange = 0.4;  // How far from a tag the robot may be while it reads it.
constexpr double kPassed = 0.15;    // So near to a tag, aim for the next.
constexpr double kLongSilence = 3;  // Two diagonals: one unread tag is no cause for alarm.
constexpr double kImplausible = 2;  // A tag so far from the belief means the robot was moved.
constexpr double kProbeLength = 3;
constexpr double kOffTheTags = 14;  // So long without any tag, the robot has left them.
constexpr double kSpiralPitch = 3;
constexpr double kWidestSpiral = 30;
// Among tags it gets no further without reading another. It is more likely treading against a desk.
constexpr double kFarthestUnread = 4;

constexpr double kLongestStride = 1.1;  // Of the distance that it was told.

constexpr double kWorthTurning = 0.15;  // Radians. Every turn adds error of its own.
constexpr double kTwoTagYawError = 0.45;
// The golden angle never repeats a direction, so probes cannot keep running into the same wall.
constexpr double kProbeTurn = 2.399963;
constexpr int kMostStepsPastTheEnd = 5;
constexpr int kMostProbes = 100;
// Replans and relocations in a row that bring the goal no nearer, before giving up.
constexpr int kMostSetbacks = 60;

// Turning as soon as a tag is heard would cut the corner, and with it the desk's.
bool has_passed(const std::vector<Landmark>& route, size_t index, Point robot, double slack) {
  if (index == 0) return true;
  const Point hop = route[index].at - route[index - 1].at;
  return dot(route[index].at - robot, hop) < slack * norm(hop);
}

}  // namespace

Pilot::Pilot(Body& body, Guide& guide, const Pose& last_known)
    : body_(body),
      guide_(guide),
      belief_(last_known, kReadRange * kUsualSpacing, kTwoTagYawError),
      put_down_at_(last_known.position()) {}

void Pilot::look() {
  // A reading can fail, and standing still to try again costs less than probing.
  for (int attempt = 0; attempt < 3 && !last_tag_; ++attempt) read();
}

Landmark Pilot::anchor() const {
  return last_tag_ ? Landmark{last_tag_->uid, last_tag_->at, spacing()}
                   : Landmark{"", put_down_at_, spacing()};
}

TripEnd Pilot::go_to(Point goal) {
  stopped_ = false;
  look();
  if (!last_tag_) located_ = false;

  size_t fewest_hops = SIZE_MAX;
  for (int setbacks = 0; setbacks < kMostSetbacks; ++setbacks) {
    if (!located_ && !relocate()) return stopped_ ? TripEnd::stopped : TripEnd::lost;
    const std::vector<Landmark> route = guide_.route(*last_tag_, pose(), goal);
    if (route.empty()) return TripEnd::no_route;
    if (route.size() < fewest_hops) {
      fewest_hops = route.size();
      setbacks = 0;
    }
    switch (follow(route)) {
      case LegEnd::arrived:
        return TripEnd::arrived;
      case LegEnd::stopped:
        return TripEnd::stopped;
      case LegEnd::off_route:
        ++counts_.replans;
        break;
      case LegEnd::lost:
        located_ = false;
        break;
    }
  }
  return TripEnd::lost;
}

void Pilot::close_in(Point target, double radius, double arm) {
  const double near_enough = std::max(arm - kReadRange * spacing(), radius + kStep * spacing());
  for (int step = 0; step < kMostStepsPastTheEnd && distance(pose().position(), target) > near_enough;
       ++step) {
    step_towards(target);
    read();
  }
}

Pilot::LegEnd Pilot::follow(const std::vector<Landmark>& route) {
  // Not on the route if the robot has no room to stand on it.
  const std::string planned_from = last_tag_->uid;
  size_t next = 0;
  size_t furthest_read = 0;
  // Without a tag further along. A robot that pushes against a desk may read the same tag for ever.
  double silence = 0;
  for (std::optional<Landmark> tag = read(); !stopped_; tag = read()) {
    if (!located_) return LegEnd::lost;
    if (tag && tag->uid == route.back().uid) return LegEnd::arrived;
    if (tag && tag->uid != planned_from) {
      const auto index =
          static_cast<size_t>(std::ranges::find(route, tag->uid, &Landmark::uid) - route.begin());
      if (index == route.size()) return LegEnd::off_route;
      if (index >= furthest_read) {
        furthest_read = index + 1;
        silence = 0;
      }
      next = std::max(next, index);
    }
    if (silence > kLongSilence) return LegEnd::lost;
    if (next + 1 < route.size() && has_passed(route, next, pose().position(), kPassed * spacing())) ++next;
    step_towards(route[next].at);
    silence += kStep;
  }
  return LegEnd::stopped;
}

void Pilot::step_towards(Point target) {
  const double off_course = wrap_angle(bearing(pose().position(), target) - pose().yaw);
  if (std::abs(off_course) > kWorthTurning) turn(off_course);
  advance();
}

bool Pilot::relocate() {
  ++counts_.relocations;
  for (int probes = 0; probes < kMostProbes && !stopped_ && !located_; ++probes) {
    if (counts_.advanced - advanced_at_last_tag_ < kOffTheTags * spacing()) {
      turn(kProbeTurn);
      located_ = probe(read());
    } else if (const std::optional<Landmark> tag = spiral_to_a_tag()) {
      located_ = probe(tag);
    } else {
      break;
    }
  }
  return located_;
}

// Where no wall bounds the tags, probes would drift away from them. A spiral passes ever further out on
// all sides, and the errors of its many small turns mostly cancel.
std::optional<Landmark> Pilot::spiral_to_a_tag() {
  double turn_due = 0;
  for (double radius = kSpiralPitch; radius < kWidestSpiral && !stopped_;) {
    turn_due += kStep / radius;
    radius += kSpiralPitch * kStep / radius / (2 * std::numbers::pi);
    if (turn_due > kWorthTurning) turn(std::exchange(turn_due, 0));
    advance();
    if (std::optional<Landmark> tag = read()) return tag;
  }
  return std::nullopt;
}

// Drives straight until it has read two different tags.
bool Pilot::probe(std::optional<Landmark> first) {
  for (double silence = 0; silence < kProbeLength && !stopped_; silence += kStep) {
    advance();
    const std::optional<Landmark> tag = read();
    if (!tag || (first && first->uid == tag->uid)) continue;
    if (first) {
      belief_ = PoseBelief(guide_.pose_from_tags(*first, *tag), kReadRange * spacing(), kTwoTagYawError);
      return true;
    }
    first = tag;
    silence = 0;
  }
  return false;
}

void Pilot::turn(double angle) {
  body_.turn(angle);
  belief_.turned(angle);
}

void Pilot::advance() {
  const double step = kStep * spacing();
  // This bound needs no heading, so it holds however wrong the belief is.
  const double unread = kLongestStride * (counts_.advanced - advanced_at_last_tag_ + step);
  guide_.before_step(anchor(), std::min(kReadRange * spacing() + unread, kFarthestUnread * spacing()));
  body_.advance(step);
  belief_.advanced(step);
  counts_.advanced += step;
}

std::optional<Landmark> Pilot::read() {
  const std::vector<std::string> uids = body_.read_tags();
  std::optional<Landmark> nearest;
  const auto off_belief = [&](const Landmark& tag) { return distance(tag.at, pose().position()); };
  for (const std::string& uid : uids) {
    const std::optional<Landmark> tag = guide_.landmark(uid);
    if (tag && (!nearest || off_belief(*tag) < off_belief(*nearest))) nearest = tag;
  }
  if (nearest) {
    last_tag_ = nearest;
    advanced_at_last_tag_ = counts_.advanced;
    if (off_belief(*nearest) > kImplausible * spacing()) located_ = false;
    if (located_) {
      belief_.read_tag(nearest->at, kReadRange * spacing());
    } else {
      belief_ =
          PoseBelief({nearest->at.x, nearest->at.y, pose().yaw}, kReadRange * spacing(), std::numbers::pi);
    }
  }
  if (!guide_.carry_on(pose())) stopped_ = true;
  return nearest;
}

double Pilot::spacing() const {
  return last_tag_ && last_tag_->spacing > 0 ? last_tag_->spacing : kUsualSpacing;
}

}  // namespace errand::tags
