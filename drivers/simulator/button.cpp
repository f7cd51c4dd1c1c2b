// Someone who presses the confirm button of a robot that stands.
#include "drivers/simulator/simulation.h"

namespace errand::simulator {
namespace {

class Button : public Plugin {
 public:
  void add_flags(program::Flags& flags) override {
    flags_ = &flags;
    flags.add("--sim-button", "SECONDS", seconds_,
              "Someone presses the button whenever it has stood that long");
  }

  void attach(Simulation& simulation) override {
    if (!flags_->given("--sim-button")) return;
    if (seconds_ <= 0) throw program::UsageError("--sim-button must be above 0");
    simulation.on_reply([this, &simulation](protocol::Message& reply) {
      const bool moved = simulation.tally().moving_seconds != moving_seconds_;
      const bool pressed = !moved && simulation.age() - since_ >= seconds_;
      if (pressed) reply.set("button", true);
      if (moved || pressed) since_ = simulation.age();
      moving_seconds_ = simulation.tally().moving_seconds;
    });
  }

 private:
  const program::Flags* flags_ = nullptr;
  double seconds_ = 0;
  double since_ = 0;
  double moving_seconds_ = 0;
};

const bool kButton = Button::install<Button>();

}  // namespace
}  // namespace errand::simulator
