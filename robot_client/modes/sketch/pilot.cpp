#include "robot_client/modes/sketch/pilot.h"

#include <algorithm>
#include <cmath>

#include "lib/base/error.h"
#include "lib/base/geometry.h"

namespace errand::sketch {
namespace {

constexpr double kTick = 0.2;    // seconds
constexpr double kCruise = 0.5;  // metres a second
constexpr double kMaxTurnRate = 1.5;
constexpr double kStep = kCruise * kTick;
constexpr double kFacingTolerance = 0.03;
constexpr int kMaxTurnTicks = 100;
constexpr size_t kFewestBeams = 8;

// Metres beyond the robot's radius.
constexpr double kOpeningDepth = 1.7;  // a longer range than this is a way out, not a wall
constexpr double kStopShort = 0.3;
constexpr double kPastJamb = 0.3;
constexpr double kComfort = 0.5;        // nearer walls push the robot away
constexpr double kUnderLandmark = 0.8;  // from the first read to the landmark itself
constexpr double kRunUp = 1.6;          // out of a landmark's range

constexpr double kSwervePerMetre = 1.0;  // radians
constexpr double kMaxSwerve = 0.2;
constexpr int kStepsOutOfJunction = 3;
constexpr int kExtraPasses = 2;
constexpr double kLongestPassage = 500;
constexpr int kMostUnmarkedStops = 50;

}  // namespace

void Pilot::steer(double speed, double turn_rate) {
  senses_ = body_.steer(speed, std::clamp(turn_rate, -kMaxTurnRate, kMaxTurnRate), kTick);
  if (senses_.ranges.size() < kFewestBeams) {
    throw Error(Fault::wrong_state, "following passages takes at least 8 ranges round the robot");
  }
  if (senses_.landmark && senses_.landmark != left_behind_) read_ = senses_.landmark;
}

void Pilot::face(Heading heading) {
  heading_ = heading;
  for (int tick = 0; tick < kMaxTurnTicks; ++tick) {
    const double error = wrap_angle(yaw_of(heading) - senses_.compass);
    if (std::abs(error) < kFacingTolerance) return;
    steer(0, error / kTick);
  }
  throw Error(Fault::wrong_state, "the robot does not turn, or its compass is stuck");
}

bool Pilot::step() {
  const double off_course = wrap_angle(senses_.compass - yaw_of(heading_));
  double push_left = 0;
  double push_right = 0;
  for (size_t beam = 0; beam < senses_.ranges.size(); ++beam) {
    const double angle = off_course + 2 * std::numbers::pi * static_cast<double>(beam) /
                                          static_cast<double>(senses_.ranges.size());
    const double ahead = senses_.ranges[beam] * std::cos(angle);
    const double aside = senses_.ranges[beam] * std::sin(angle);
    if (ahead < -radius_ || ahead > radius_ + kStopShort) continue;
    if (ahead > 0 && std::abs(aside) < radius_ + kStep / 2) return false;
    double& push = aside > 0 ? push_right : push_left;
    push = std::max(push, radius_ + kComfort - std::abs(aside));
  }
  const double swerve = std::clamp(kSwervePerMetre * (push_left - push_right), -kMaxSwerve, kMaxSwerve);
  steer(kCruise, (swerve - off_course) / (2 * kTick));
  driven_ += kStep;
  return !senses_.bumped;
}

void Pilot::advance(double metres) {
  const double until = driven_ + metres;
  while (driven_ < until && step()) {
  }
}

double Pilot::range_towards(Heading heading) const {
  const auto beams = std::ssize(senses_.ranges);
  const double turns = wrap_angle(yaw_of(heading) - senses_.compass) / (2 * std::numbers::pi);
  return senses_.ranges[(std::lround(turns * static_cast<double>(beams)) + beams) % beams];
}

bool Pilot::is_open(Heading heading) const {
  return range_towards(heading) > radius_ + kOpeningDepth;
}

// Stops in the next side opening, under the next landmark, or before a wall.
void Pilot::drive_to_next_stop() {
  int steps_between_walls = 0;  // until there were a few, an opening is the junction just left
  double stop_at = kLongestPassage;
  while (driven_ < stop_at && step()) {
    if (!is_open(left_of(heading_)) && !is_open(right_of(heading_))) {
      ++steps_between_walls;
    } else if (steps_between_walls >= kStepsOutOfJunction) {
      advance(radius_ + kPastJamb);
      break;
    }
    if (read_) stop_at = std::min(stop_at, driven_ + radius_ + kUnderLandmark);
  }
  face(heading_);
}

// A landmark that stayed silent is usually read on another pass.
void Pilot::pass_again() {
  face(opposite(heading_));
  const double before = driven_;
  advance(radius_ + kRunUp);
  face(opposite(heading_));
  advance(driven_ - before - kStep / 2);
  face(heading_);
  read_ = senses_.landmark;  // what was read during the run-up belongs to another place
}

Arrival Pilot::look_around(const std::string& landmark, bool turned_back) const {
  Arrival arrival{.landmark = landmark, .heading = heading_, .turned_back = turned_back};
  for (const Heading heading : kHeadings) arrival.openings[heading] = is_open(heading);
  return arrival;
}

// With no landmark to decide by, only a choice that is the same on the way back is safe to remember.
std::optional<Heading> Pilot::way_on() const {
  if (is_open(heading_)) return heading_;
  const bool left = is_open(left_of(heading_));
  if (left == is_open(right_of(heading_))) return std::nullopt;
  return left ? left_of(heading_) : right_of(heading_);
}

std::optional<Arrival> Pilot::follow(Heading heading) {
  left_behind_ = read_;
  read_.reset();
  driven_ = 0;
  bool turned_back = false;
  for (int stop = 0; stop < kMostUnmarkedStops && driven_ < kLongestPassage; ++stop) {
    face(heading);
    drive_to_next_stop();
    left_behind_.reset();
    for (int pass = 0; pass < kExtraPasses && !read_; ++pass) pass_again();
    if (read_) return look_around(*read_, turned_back);
    const std::optional<Heading> onward = way_on();
    turned_back |= !onward;
    heading = onward.value_or(opposite(heading_));
  }
  return std::nullopt;
}

std::optional<Arrival> Pilot::look() {
  left_behind_.reset();
  read_.reset();
  steer(0, 0);
  face(*std::ranges::min_element(kHeadings, {}, [&](Heading heading) {
    return std::abs(wrap_angle(yaw_of(heading) - senses_.compass));
  }));
  return read_ ? std::optional(look_around(*read_, false)) : std::nullopt;
}

Heading Pilot::longest_way() const {
  return *std::ranges::max_element(kHeadings, {}, [&](Heading way) { return range_towards(way); });
}

}  // namespace errand::sketch
