// Line-of-sight steering towards a lookahead point, as in pure pursuit (Coulter 1992), with the speed
// regulated by curvature and by nearness to obstacles, as in regulated pure pursuit (Macenski et al. 2023).
// Latency is made up for by a Smith predictor: the commands still under way are applied to the pose first.
#include "drivers/control/path_follower.h"

#include <algorithm>
#include <utility>

#include "drivers/control/obstacles.h"

namespace errand::control {
namespace {

constexpr double kHalfTurn = std::numbers::pi;

// Metres from the path. The protocol allows 0.1, and the rest is left for the error of control.
constexpr double kMostOffset = 0.07;
constexpr double kMostStray = 0.085;
// Metres along the path within which a point counts as reached: where it turns back, and where it ends.
constexpr double kTurnsWithin = 0.04;
constexpr double kArrivesWithin = 0.01;
constexpr double kFacesWithin = 0.03;  // radians
// Radians. At a sharper bend the lookahead point would fall back on the robot, so it stops there.
constexpr double kSharpestBend = 1.75;
// Metres ahead in which the robot is looked for on the path. A new path starts at a pose that is a little
// old.
constexpr double kProjectionWindow = 0.7;

// The lookahead is this many metres, and the way of this many seconds.
constexpr double kLeastLookahead = 0.08;
constexpr double kLookaheadSeconds = 0.4;
// Per second. With the lookahead above it damps the approach to the path by a ratio of about 0.7.
constexpr double kHeadingGain = 4;
// Radians of heading error at which it stands and turns on the spot.
constexpr double kTurnOnSpotFrom = 0.7;
// Metres over which a bend is taken, which cuts it by about 0.04 m.
constexpr double kBendLength = 0.23;
// Planned braking uses this share of the limit, and leaves the rest for surprises.
constexpr double kBrakingShare = 0.75;

// Metres between the places on the path at which obstacles are looked for.
constexpr double kStationSpacing = 0.05;
// Metres beyond the margin that it tries to keep, and that it stops short of what closes the path.
constexpr double kComfort = 0.06;
constexpr double kStandOff = 0.15;
// Beside an obstacle it goes at a creep, and faster by this much for each metre to spare.
constexpr double kCreepSpeed = 0.08;
constexpr double kSpeedPerSpareMetre = 12;
// Where the way to the lookahead point is not free, headings this far apart are tried to both sides.
constexpr double kSwerveStep = kHalfTurn / 36;
constexpr int kSwerveSteps = 22;
constexpr double kSwerveRun = 0.03;  // metres that must be free

constexpr double kLeastProgress = 0.003;  // metres
// Turning on the spot is no progress either, but a half turn must fit into the patience.
constexpr double kPatienceUsedByTurning = 0.15;

double towards(double value, double wanted, double most_change) {
  return std::clamp(wanted, value - most_change, value + most_change);
}

Point left_of(Point forward) {
  return {-forward.y, forward.x};
}

// The offset nearest to the path that is comfortably within the gap, or else its middle.
double offset_within(const Gap& gap) {
  const double right = gap.right + kComfort;
  const double left = gap.left - kComfort;
  return std::clamp(right <= left ? std::clamp(0.0, right, left) : (right + left) / 2, -kMostOffset,
                    kMostOffset);
}

}  // namespace

Pose displacement(Velocity velocity, double seconds) {
  const double half_turn = velocity.angular * seconds / 2;
  const double chord = velocity.linear * seconds;
  return {chord * std::cos(half_turn), chord * std::sin(half_turn), 2 * half_turn};
}

void PathFollower::follow(Path path, size_t released) {
  path_ = std::move(path);
  const Polyline& points = path_.points;
  path_.speeds.resize(points.size());
  path_.backwards.resize(points.size());
  along_.assign(points.size(), 0);
  bends_.assign(points.size(), 0);
  std::optional<size_t> previous;  // the end of the last segment that has a length
  for (size_t i = 1; i < points.size(); ++i) {
    along_[i] = along_[i - 1] + distance(points[i - 1], points[i]);
    if (along_[i] == along_[i - 1]) continue;
    if (previous) {
      const double bend =
          bearing(points[i - 1], points[i]) - bearing(points[*previous - 1], points[*previous]);
      bends_[i - 1] =
          path_.backwards[i] == path_.backwards[*previous] ? std::abs(wrap_angle(bend)) : kHalfTurn;
    }
    previous = i;
  }
  reached_ = 0;
  progress_ = 0;
  release(released);
}

void PathFollower::release(size_t released) {
  if (path_.points.empty()) return;
  last_released_ = std::clamp(released, reached_ + 1, path_.points.size()) - 1;
  state_ = State::driving;
  stopping_ = false;
  least_way_left_ = HUGE_VAL;
  seconds_stuck_ = 0;
}

void PathFollower::stop() {
  stopping_ = true;
  if (velocity_ == Velocity{}) state_ = State::done;
}

void PathFollower::note_standstill() {
  velocity_ = {};
  commands_.clear();
}

double PathFollower::sight_range() const {
  const double speed = std::abs(velocity_.linear);
  const double braking = speed * speed / (2 * kBrakingShare * limits_.acceleration);
  return limits_.radius + limits_.margin + kStandOff + kLeastLookahead + braking +
         speed * (limits_.latency + kLookaheadSeconds / 2) + kComfort;
}

Velocity PathFollower::step(const Pose& pose, std::span<const Point> obstacles, double seconds) {
  Velocity wanted;
  if (state_ == State::driving) {
    const Pose ahead = motion_under_way();
    const Pose back = ahead.to_local(Pose{});
    const double range = sight_range();
    obstacles_.clear();
    for (const Point obstacle : obstacles) {
      if (dot(obstacle, obstacle) < range * range) obstacles_.push_back(back.to_parent(obstacle));
    }
    wanted = wanted_velocity(pose.to_parent(ahead), seconds);
  }
  velocity_ = {towards(velocity_.linear, wanted.linear, limits_.acceleration * seconds),
               towards(velocity_.angular, wanted.angular, limits_.turn_acceleration * seconds)};

  commands_.push_front({velocity_, seconds});
  double age = 0;
  std::erase_if(commands_, [&](const Command& command) {
    return std::exchange(age, age + command.seconds) >= limits_.latency;
  });
  return velocity_;
}

Pose PathFollower::motion_under_way() const {
  Pose motion;
  double left = limits_.latency;
  for (const Command& command : commands_) {
    motion = displacement(command.velocity, std::min(command.seconds, left)).to_parent(motion);
    left -= command.seconds;
  }
  return motion;
}

Velocity PathFollower::wanted_velocity(const Pose& pose, double seconds) {
  size_t stop = next_stop();
  while (reached_ < last_released_) {
    advance_along_path(pose.position(), stop);
    const double within = stop == last_released_ ? kArrivesWithin : kTurnsWithin;
    if (along_[stop] - progress_ > within || distance(pose.position(), path_.points[stop]) > kMostStray)
      break;
    reached_ = stop;
    progress_ = along_[stop];
    stop = next_stop();
  }
  if (reached_ == last_released_) return arrive(pose);
  if (!stopping_ && !paused_) return drive(pose, stop, seconds);
  if (velocity_.linear != 0) return {0, drive(pose, stop, seconds).angular};
  if (stopping_ && velocity_.angular == 0) state_ = State::done;
  return {};
}

Velocity PathFollower::arrive(const Pose& pose) {
  if (velocity_.linear != 0) return {};
  if (path_.yaw && reached_ + 1 == path_.points.size() && !stopping_) {
    const double error = wrap_angle(*path_.yaw - pose.yaw);
    if (std::abs(error) > kFacesWithin) return {0, turn_rate_for(error)};
  }
  if (velocity_.angular == 0) state_ = State::done;
  return {};
}

Velocity PathFollower::drive(const Pose& pose, size_t stop, double seconds) {
  // Driving backwards is driving forwards with the robot's frame turned round.
  const bool backwards = path_.backwards[stop];
  const Pose facing = backwards ? pose.to_parent(Pose{0, 0, kHalfTurn}) : pose;
  if (backwards) {
    for (Point& obstacle : obstacles_) obstacle = obstacle * -1;
  }

  const double lookahead = kLeastLookahead + kLookaheadSeconds * std::abs(velocity_.linear);
  const Outlook outlook = look_ahead(facing, stop, lookahead, seconds);
  const double stray = distance(pose.position(), station_at(progress_, stop).at);
  const double to_stop = distance(pose.position(), path_.points[stop]);
  // A robot that has come out beside its stop heads straight for it.
  const bool beside_stop = along_[stop] - progress_ < kLeastLookahead && stray > kMostOffset;
  const Station aim = station_at(progress_ + lookahead, stop);
  const Point target = beside_stop ? path_.points[stop] : aim.at + left_of(aim.forward) * outlook.offset;
  const double direct = bearing({}, facing.to_local(target));

  std::optional<double> heading = free_heading(direct, std::min(kSwerveRun, to_stop));
  if (heading != direct && stray > kMostStray) heading.reset();
  if (!heading || (outlook.speed == 0 && velocity_.linear == 0) || seconds_stuck_ > limits_.patience) {
    watch_progress(pose, stop, seconds);
    return {};
  }

  const double reach = limits_.radius + limits_.margin;
  const double run = std::min(free_run(0, reach, obstacles_), free_run(*heading, reach, obstacles_));
  const double alignment = std::max(0.0, 1 - std::pow(*heading / kTurnOnSpotFrom, 2));
  const double way_left = beside_stop ? to_stop : along_[stop] - progress_;
  const double speed = std::min({speed_for_path(stop, seconds) * alignment, outlook.speed * alignment,
                                 speed_to_slow_within(std::min(run, way_left), 0, seconds)});
  const bool turning = std::abs(*heading) > kSwerveStep;
  watch_progress(pose, stop, turning ? kPatienceUsedByTurning * seconds : seconds);
  return {backwards ? -speed : speed, turn_rate_for(*heading)};
}

void PathFollower::watch_progress(const Pose& pose, size_t stop, double idle_seconds) {
  const double way_left =
      along_.back() - progress_ + distance(pose.position(), station_at(progress_, stop).at) / 2;
  if (way_left < least_way_left_ - kLeastProgress) {
    least_way_left_ = way_left;
    seconds_stuck_ = 0;
    return;
  }
  seconds_stuck_ += idle_seconds;
  if (seconds_stuck_ <= limits_.patience || velocity_ != Velocity{}) return;
  if (distance(pose.position(), path_.points[stop]) > kMostStray) {
    state_ = State::blocked;
    return;
  }
  // The point lies too near a wall for the margin, and this is close enough.
  reached_ = stop;
  progress_ = along_[stop];
  seconds_stuck_ = 0;
}

size_t PathFollower::next_stop() const {
  size_t stop = std::min(reached_ + 1, last_released_);
  while (stop < last_released_ && bends_[stop] < kSharpestBend) ++stop;
  return stop;
}

void PathFollower::advance_along_path(Point position, size_t stop) {
  const double window_end = progress_ + kProjectionWindow;
  double nearest = HUGE_VAL;
  double best = progress_;
  for (size_t i = reached_; i < stop && along_[i] < window_end; ++i) {
    const Point on_path = nearest_on_segment(position, path_.points[i], path_.points[i + 1]);
    if (distance(position, on_path) >= nearest) continue;
    nearest = distance(position, on_path);
    best = along_[i] + distance(path_.points[i], on_path);
  }
  progress_ = best;
  while (reached_ + 1 < stop && along_[reached_ + 1] <= progress_) ++reached_;
}

// Beyond the stop the path is taken to go straight on, so that the steering stays calm on arrival.
PathFollower::Station PathFollower::station_at(double along, size_t stop) const {
  size_t end = reached_ + 1;
  while (along_[end] < along_[stop] && (along_[end] < along || along_[end] == along_[end - 1])) ++end;
  const double span = along_[end] - along_[end - 1];
  if (span == 0) return {path_.points[end], {1, 0}};
  const Point forward = (path_.points[end] - path_.points[end - 1]) * (1 / span);
  return {path_.points[end - 1] + forward * (along - along_[end - 1]), forward};
}

double PathFollower::speed_for_path(size_t stop, double seconds) const {
  double speed = limits_.top_speed;
  for (size_t i = reached_; i < stop; ++i) {
    const double away = along_[i] - progress_;
    if (speed_to_slow_within(away - kBendLength, 0, seconds) > speed) break;
    if (path_.speeds[i + 1] > 0)
      speed = std::min(speed, speed_to_slow_within(away, path_.speeds[i + 1], seconds));
    if (i > reached_ && bends_[i] > 0) {
      const double in_bend = limits_.top_turn_rate * kBendLength / bends_[i];
      speed = std::min(speed, speed_to_slow_within(away - kBendLength / 2, in_bend, seconds));
    }
  }
  return speed;
}

PathFollower::Outlook PathFollower::look_ahead(const Pose& pose, size_t stop, double lookahead,
                                               double seconds) const {
  Outlook outlook;
  if (obstacles_.empty()) return outlook;
  const double reach = limits_.radius + limits_.margin;
  const double closed_below = std::min(reach - kMostStray, distance_to_nearest({}, obstacles_) - kMostStray);
  const double horizon = std::min(sight_range() - reach, along_[stop] - progress_);
  const Pose rotation{0, 0, pose.yaw};
  Gap narrowest;
  for (int index = 0; index * kStationSpacing < horizon + kStationSpacing; ++index) {
    const double away = std::min(index * kStationSpacing, horizon);
    const Station station = station_at(progress_ + away, stop);
    const Point centre = pose.to_local(station.at);
    const Point forward = rotation.to_local(station.forward);
    const Gap gap = gap_across(centre, forward, reach, obstacles_);
    if (index > 0 && away <= lookahead + kStationSpacing)
      narrowest = {std::max(narrowest.right, gap.right), std::min(narrowest.left, gap.left)};
    if (index > 0 && distance_to_nearest(centre, obstacles_) < closed_below) {
      outlook.speed =
          std::min(outlook.speed, speed_to_slow_within(away - kStandOff - kMostStray, 0, seconds));
      break;
    }
    const double spare =
        distance_to_nearest(centre + left_of(forward) * offset_within(gap), obstacles_) - reach;
    const double beside = kCreepSpeed + kSpeedPerSpareMetre * std::max(spare, 0.0);
    outlook.speed = std::min(outlook.speed, speed_to_slow_within(away, beside, seconds));
  }
  outlook.offset = offset_within(narrowest);
  return outlook;
}

std::optional<double> PathFollower::free_heading(double wanted, double run) const {
  const double reach = limits_.radius + limits_.margin;
  if (free_run(wanted, reach, obstacles_) >= run) return wanted;
  // Of two equal swerves the one nearer to the present heading comes first, or it would dither.
  const double first_side = wanted > 0 ? -1 : 1;
  for (int swerve = 1; swerve <= kSwerveSteps; ++swerve) {
    for (const double side : {first_side, -first_side}) {
      // Half a step further, since the heading only ever approaches the one that is wanted.
      const double heading = wanted + side * swerve * kSwerveStep;
      if (free_run(heading, reach, obstacles_) >= run) return wrap_angle(heading + side * kSwerveStep / 2);
    }
  }
  return std::nullopt;
}

// Each speed is held for `seconds`, which adds half of that to the time that braking takes.
double PathFollower::speed_to_slow_within(double metres, double final_speed, double seconds) const {
  if (metres <= 0) return final_speed;
  const double braking = kBrakingShare * limits_.acceleration;
  const double lag = braking * seconds;
  return std::max(final_speed, std::sqrt(lag * lag + final_speed * final_speed + 2 * braking * metres) - lag);
}

double PathFollower::turn_rate_for(double heading_error) const {
  const double angle = std::abs(heading_error);
  const double stoppable = std::sqrt(kBrakingShare * limits_.turn_acceleration * angle);
  return std::copysign(std::min({limits_.top_turn_rate, kHeadingGain * angle, stoppable}), heading_error);
}

}  // namespace errand::control
