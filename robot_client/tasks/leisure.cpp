#include "robot_client/tasks/leisure.h"

#include <fmt/core.h>

#include "lib/program/process.h"

namespace errand::client {
namespace {

// On the way to a spot, and at rest.
constexpr double kAskEverySeconds = 2;
constexpr double kAskAtRestEverySeconds = 10;
// Seconds without a rise after which a charger counts as dead: when the driver says that nothing flows, and
// when there is only the level to go by, which may move in whole per cent.
constexpr double kDeadAfterNoCurrent = 30;
constexpr double kDeadAfterNoRise = 300;
// A battery above this may be full, and take no more.
constexpr double kNearlyFull = 0.9;

}  // namespace

// Says whether the answer has changed.
bool Leisure::ask_for_spot() {
  const std::optional<api::Spot> spot = api::claim_spot(robot_.caller(), std::exchange(fault_, std::nullopt));
  asked_at_ = robot_.now();
  if (spot == spot_) return false;
  spot_ = spot;
  has_arrived_ = false;
  if (spot)
    program::log(spot->kind == "stop" ? spot->name
                                      : fmt::format("going to the {} spot {}", spot->kind, spot->name));
  return true;
}

void Leisure::spend_a_moment() {
  if (robot_.session().unavailable()) {
    has_arrived_ = false;
    locomotion_.rest(Rest::fixed);
    return;
  }
  if (fault_ || robot_.now() - asked_at_ >= kAskAtRestEverySeconds) ask_for_spot();
  if (spot_ && spot_->kind == "stop") {
    // A paused robot may as well go on charging.
    if (!is_docked_ && !has_arrived_) has_arrived_ = locomotion_.rest(Rest::clear);
    if (is_docked_ || has_arrived_) locomotion_.rest(Rest::fixed);
    return;
  }
  if (!has_arrived_) undock();
  if (spot_ && !has_arrived_) go_to_spot();
  const bool is_on_charger = has_arrived_ && spot_ && spot_->kind == "charger";
  locomotion_.rest(is_on_charger ? Rest::fixed : Rest::at_ease);
  if (is_on_charger) watch_the_charge();
}

void Leisure::go_to_spot() {
  const api::Spot spot = spot_.value();
  try {
    const Robot::Watch for_work(robot_, [&] {
      if (robot_.now() - asked_at_ < kAskEverySeconds) return;
      if (robot_.session().claim()) throw Interrupted("a task has come");
      if (ask_for_spot()) throw Interrupted("it no longer needs " + spot.name);
    });
    locomotion_.go_to(spot.place_id, std::nullopt, spot.yaw);
    if (spot.kind == "charger" && robot_.driver_offers("dock")) {
      locomotion_.rest(Rest::fixed);
      is_docked_ = true;
      robot_.require(protocol::request("dock")
                         .set("charger", spot.name)
                         .set("location", spot.location)
                         .set("yaw", spot.yaw));
    }
  } catch (const TaskFailed& failure) {
    fault_ = fmt::format("{} could not use it: {}", robot_.profile().name, failure.what());
    throw;
  }
  has_arrived_ = true;
  best_charge_ = robot_.session().battery().value_or(1);
  charged_at_ = robot_.now();
}

void Leisure::watch_the_charge() {
  const double level = robot_.session().battery().value_or(1);
  if (level > best_charge_ || level >= kNearlyFull) charged_at_ = robot_.now();
  best_charge_ = std::max(best_charge_, level);
  if (robot_.now() - charged_at_ < (robot_.is_charging() == false ? kDeadAfterNoCurrent : kDeadAfterNoRise))
    return;
  fault_ = fmt::format("it gave {} no charge", robot_.profile().name);
  program::log(fmt::format("the charger {} gives no charge", spot_.value().name));
}

void Leisure::undock() {
  if (is_docked_ && robot_.driver_offers("undock")) robot_.require(protocol::request("undock"));
  is_docked_ = false;
}

void Leisure::end() {
  spot_.reset();
  has_arrived_ = false;
  ask_again();
  undock();
}

}  // namespace errand::client
