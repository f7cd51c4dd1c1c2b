// The simulated robot's body: how it moves, what it runs into and where it thinks it is.
#include <fmt/core.h>

#include "drivers/simulator/simulation.h"
#include "lib/program/process.h"

namespace errand::simulator {
namespace {

// Metres between two tests for a collision.
constexpr double kCollisionStep = 0.025;
// The localisation's error wanders with this standard deviation, forgetting itself over this many metres.
constexpr double kLocalisationError = 0.008;
constexpr double kLocalisationMemory = 1;

}  // namespace

void Simulation::enter_world() {
  believed_floor_id_ = floor_id_ = profile_.start->floor_id;
  true_pose_ = setup_.true_start.value_or(profile_.start->pose);
  refresh_scene();
  const auto is_clear_of_robots = [&](Point point) {
    return shared_world_.others_near(space(), point, profile_.radius + 0.1).empty();
  };

  // If another robot has taken its spot, it is put down at the nearest free one, along a spiral.
  const Pose wanted = true_pose_;
  Pose start = wanted;
  for (int step = 1; step < 2000 && !setup_.ghost && !is_clear_of_robots(start.position()); ++step) {
    const double away = 0.08 * std::sqrt(step);
    const Pose spot = Pose{wanted.x, wanted.y, 2.4 * step}.to_parent(Pose{away, 0, 0});
    if (scene_.ray(wanted.position(), spot.yaw, away) >= away &&
        scene_.clearance(spot.position(), profile_.radius + 0.05) >= profile_.radius + 0.05) {
      start = {spot.x, spot.y, wanted.yaw};
    }
  }
  set_true_pose(start);
  believed_pose_ = setup_.localised ? start : profile_.start->pose;
  if (start == wanted) return;
  scene_revision_.reset();
  refresh_scene();
}

int64_t Simulation::floor_of_walls() const {
  const bool on_first_floor = profile_.start && floor_id_ == profile_.start->floor_id;
  return on_first_floor ? setup_.truth_floor_id.value_or(floor_id_) : floor_id_;
}

int64_t Simulation::space() const {
  return furniture_id_ != 0 ? furniture_id_ : floor_id_;
}

void Simulation::set_true_pose(const Pose& pose) {
  true_pose_ = pose;
  if (!setup_.ghost) shared_world_.publish(space(), pose.position());
}

void Simulation::stand_on(int64_t furniture_id) {
  furniture_id_ = furniture_id;
}

void Simulation::believe_floor(int64_t floor_id) {
  believed_floor_id_ = floor_id;
  // It has found out that it was on the floor of --sim-floor all along.
  if (floor_id == floor_id_ || floor_id != floor_of_walls()) return;
  floor_id_ = floor_id;
  set_true_pose(true_pose_);
  scene_revision_.reset();
  refresh_scene();
}

void Simulation::ride(int64_t lift_id, const Whereabouts& arrival) {
  if (floor_id_ != arrival.floor_id) {
    if (!referee_.may_board(lift_id)) count_violations({"rode a lift that is closed or barred"});
    scene_revision_.reset();
    has_just_arrived_ = true;
  }
  believed_floor_id_ = floor_id_ = arrival.floor_id;
  set_true_pose(believed_pose_ = arrival.pose);
  refresh_scene();
}

void Simulation::count_collision(Point at) {
  ++tally_.collisions;
  program::log(fmt::format("{} ran into something at ({:.2f}, {:.2f})", profile_.name, at.x, at.y));
}

void Simulation::count_violations(const std::vector<std::string>& faults) {
  for (const std::string& fault : faults) {
    ++tally_.violations;
    program::log(fmt::format("violation: at ({:.2f}, {:.2f}) {} {}", true_pose_.x, true_pose_.y,
                             profile_.name, fault));
  }
}

double Simulation::true_clearance(Point point) {
  double nearest = furniture_id_ != 0 ? profile_.radius : scene_.clearance(point, profile_.radius);
  if (setup_.ghost) return nearest;
  for (const Disc& other : shared_world_.others_near(space(), point, profile_.radius)) {
    nearest = std::min(nearest, distance(point, other.centre) - other.radius);
  }
  return nearest;
}

bool Simulation::move_truly(const Pose& to) {
  const Point from = true_pose_.position();
  const int steps = static_cast<int>(std::ceil(distance(from, to.position()) / kCollisionStep));
  true_pose_.yaw = to.yaw;
  if (steps > 0) scene();
  for (int step = 1; step <= steps; ++step) {
    const Point next = from + (to.position() - from) * (static_cast<double>(step) / steps);
    const double room = true_clearance(next);
    // A robot that was put down touching something may move away from it.
    if (room < profile_.radius && room < true_clearance(true_pose_.position())) {
      count_collision(next);
      return false;
    }
    tally_.distance += distance(true_pose_.position(), next);
    set_true_pose({next.x, next.y, to.yaw});
    if (furniture_id_ == 0) count_violations(referee_.move_to(next));
  }
  return true;
}

bool Simulation::drive(control::Velocity velocity, double seconds) {
  pass_time(seconds);
  if (velocity == control::Velocity{}) return true;
  tally_.moving_seconds += seconds;
  const Slip& slip = setup_.slip;
  const double turn = velocity.angular * seconds;
  const double advance = velocity.linear * seconds;
  const double length = std::abs(advance);
  const double true_advance = advance * slip.distance + gaussian(slip.distance_noise * std::sqrt(length));
  const double true_turn = turn * slip.turn + gaussian(slip.turn_noise * std::sqrt(std::abs(turn))) +
                           slip.curvature * true_advance + gaussian(slip.heading_noise * std::sqrt(length));
  const bool moved = move_truly(true_pose_.to_parent(control::displacement({true_advance, true_turn}, 1)));

  if (setup_.localised) {
    localise(length);
  } else {
    believed_pose_ = believed_pose_.to_parent(control::displacement({moved ? advance : 0, turn}, 1));
  }
  return moved;
}

void Simulation::localise(double travelled) {
  const double kept = std::exp(-travelled / kLocalisationMemory);
  const double fresh = kLocalisationError * std::sqrt(1 - kept * kept);
  localisation_error_ = localisation_error_ * kept + Point{gaussian(fresh), gaussian(fresh)};
  const Point at = true_pose_.position() + localisation_error_;
  believed_pose_ = {at.x, at.y, wrap_angle(true_pose_.yaw + gaussian(0.003))};
}

}  // namespace errand::simulator
