// The simulated robot's body: how it moves, what it runs into and where it thinks it is.
#include <fmt/core.h>

#include "drivers/simulator/shared_world.h"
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

bool Simulation::is_clear_of_robots(Point point) const {
  return shared_world_->others_near(floor_id_, point, profile_.radius + 0.1).empty();
}

void Simulation::enter_world() {
  const std::string identity =
      db().query(
              "SELECT system_identifier || '-' || oid FROM pg_control_system(), pg_database "
              "WHERE datname = current_database()")
          .value()
          .text();
  shared_world_ = std::make_unique<SharedWorld>(identity, profile_.id, profile_.radius);
  floor_id_ = profile_.start->floor_id;
  refresh_scene();

  // If another robot has taken its spot, it is put down at the nearest free one, along a spiral.
  const Pose wanted = setup_.true_start.value_or(profile_.start->pose);
  Pose start = wanted;
  for (int step = 1; step < 2000 && !is_clear_of_robots(start.position()); ++step) {
    const double away = 0.08 * std::sqrt(step);
    const Pose spot = Pose{wanted.x, wanted.y, 2.4 * step}.to_parent(Pose{away, 0, 0});
    if (scene_.ray(wanted.position(), spot.yaw, away) >= away &&
        scene_.clearance(spot.position(), profile_.radius + 0.05) >= profile_.radius + 0.05) {
      start = {spot.x, spot.y, wanted.yaw};
    }
  }
  place(floor_id_, start);
  if (!setup_.localised) believed_pose_ = profile_.start->pose;
}

void Simulation::place(int64_t floor_id, const Pose& pose) {
  if (floor_id != floor_id_) scene_revision_.reset();
  floor_id_ = floor_id;
  true_pose_ = believed_pose_ = pose;
  if (shared_world_) shared_world_->publish(floor_id_, pose.position());
  refresh_scene();
}

double Simulation::true_clearance(Point point) {
  double nearest = scene().clearance(point, profile_.radius);
  if (!shared_world_) return nearest;
  for (const Disc& other : shared_world_->others_near(floor_id_, point, profile_.radius)) {
    nearest = std::min(nearest, distance(point, other.centre) - other.radius);
  }
  return nearest;
}

bool Simulation::move_truly(const Pose& to) {
  const Point from = true_pose_.position();
  const int steps = static_cast<int>(std::ceil(distance(from, to.position()) / kCollisionStep));
  true_pose_.yaw = to.yaw;
  for (int step = 1; step <= steps; ++step) {
    const Point next = from + (to.position() - from) * (static_cast<double>(step) / steps);
    const double room = true_clearance(next);
    // A robot that was put down touching something may move away from it.
    if (room < profile_.radius && room < true_clearance(true_pose_.position())) {
      ++collisions_;
      program::log(fmt::format("{} ran into something at ({:.2f}, {:.2f})", profile_.name, next.x, next.y));
      return false;
    }
    distance_driven_ += distance(true_pose_.position(), next);
    true_pose_ = {next.x, next.y, to.yaw};
    if (shared_world_) shared_world_->publish(floor_id_, next);
  }
  return true;
}

bool Simulation::drive(double turn, double advance) {
  const Slip& slip = setup_.slip;
  const double length = std::abs(advance);
  const double true_turn = turn * slip.turn + gaussian(slip.turn_noise * std::sqrt(std::abs(turn)));
  const double true_advance = advance * slip.distance + gaussian(slip.distance_noise * std::sqrt(length));
  const double veer = slip.curvature * true_advance + gaussian(slip.heading_noise * std::sqrt(length));

  const Pose along_chord = true_pose_.to_parent(Pose{0, 0, true_turn + veer / 2});
  const bool moved = move_truly(along_chord.to_parent(Pose{true_advance, 0, veer / 2}));
  pass_time(std::max(std::abs(turn) / kTopTurnRate, length / kTopSpeed));

  if (setup_.localised) {
    localise(length);
  } else {
    believed_pose_ = believed_pose_.to_parent(Pose{0, 0, turn}).to_parent(Pose{moved ? advance : 0, 0, 0});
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
