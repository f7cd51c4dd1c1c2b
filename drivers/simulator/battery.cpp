// The simulated robot's battery, and the driver calls `dock` and `undock`.
#include <algorithm>
#include <utility>

#include "drivers/simulator/simulation.h"

namespace errand::simulator {
namespace {

using program::UsageError;
using protocol::Message;

// Over what it uses when it drives at top speed: what it uses when it stands, and what a charger gives.
constexpr double kStandingUse = 0.05;
constexpr double kChargeRate = 4;
// Metres from the charger's spot within which the contacts meet.
constexpr double kDocksWithin = 0.15;
constexpr double kDockingSeconds = 2;

class Battery : public Plugin {
 public:
  void add_flags(program::Flags& flags) override {
    flags_ = &flags;
    flags.add("--sim-range", "METRES", range_, "A battery that lasts that far");
    flags.add("--sim-battery", "SHARE", level_, "How full the battery is at the start");
    flags.add("--sim-dead-charger", "NAME", dead_chargers_, "This charger gives no charge");
  }

  void attach(Simulation& simulation) override {
    if (!flags_->given("--sim-range")) {
      if (flags_->given("--sim-battery") || !dead_chargers_.empty())
        throw UsageError("--sim-battery and --sim-dead-charger need --sim-range");
      return;
    }
    if (range_ <= 0) throw UsageError("--sim-range must be above 0");
    if (level_ < 0 || level_ > 1) throw UsageError("--sim-battery must be from 0 to 1");
    simulation_ = &simulation;
    lowest_ = level_;
    simulation.handle("dock", [this](const Message& request) { return dock(request); });
    simulation.handle("undock", [this](const Message&) { return undock(); });
    simulation.on_reply([this](Message& reply) { report(reply); });
  }

 private:
  bool is_flat() const { return level_ == 0 && !charging_; }
  static Message flat() { return protocol::failed("the battery is flat").set("retry", true); }

  void update() {
    const Tally& tally = simulation_->tally();
    const double seconds = simulation_->age() - std::exchange(age_, simulation_->age());
    const double metres = tally.distance - std::exchange(distance_, tally.distance);
    const double standing =
        seconds - (tally.moving_seconds - std::exchange(moving_seconds_, tally.moving_seconds));
    const double speed = simulation_->setup().top_speed;
    const double gain = charging_ ? kChargeRate * speed * seconds : -metres - kStandingUse * speed * standing;
    level_ = std::clamp(level_ + gain / range_, 0.0, 1.0);
    lowest_ = std::min(lowest_, level_);
    simulation_->report().set("battery", level_).set("lowest_battery", lowest_);
  }

  void report(Message& reply) {
    update();
    if (is_flat() && !std::exchange(ran_flat_, true)) simulation_->immobilise(flat());
    reply.set("battery", level_).set("charging", charging_);
    if (is_flat()) reply.set("unavailable", "the battery is flat");
  }

  Message dock(const Message& request) {
    if (ran_flat_) return flat();
    const Pose& pose = simulation_->true_pose();
    if (distance(request.point("location"), pose.position()) > kDocksWithin)
      return protocol::failed("the robot is not at the charger");
    const bool is_live = std::ranges::count(dead_chargers_, request.text("charger")) == 0;
    const double turn = request.has("yaw") ? wrap_angle(request.number("yaw") - pose.yaw) : 0;
    return simulation_->after(kDockingSeconds, [this, is_live, turn] {
      if (turn != 0)
        simulation_->drive({0, std::copysign(kTopTurnRate, turn)}, std::abs(turn) / kTopTurnRate);
      update();
      charging_ = is_live;
      simulation_->immobilise(protocol::failed("the robot is docked"));
      return protocol::done();
    });
  }

  Message undock() {
    return simulation_->after(kDockingSeconds, [this] {
      update();
      charging_ = false;
      if (ran_flat_) return flat();
      simulation_->immobilise(std::nullopt);
      return protocol::done();
    });
  }

  const program::Flags* flags_ = nullptr;
  double range_ = 0;
  double level_ = 1;
  std::vector<std::string> dead_chargers_;

  Simulation* simulation_ = nullptr;
  double lowest_ = 1;
  bool charging_ = false;
  bool ran_flat_ = false;
  // As they were at the last update.
  double age_ = 0;
  double distance_ = 0;
  double moving_seconds_ = 0;
};

const bool kBattery = Battery::install<Battery>();

}  // namespace
}  // namespace errand::simulator
