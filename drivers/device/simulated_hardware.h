#pragma once

#include <cstdint>
#include <random>

#include "drivers/device/hardware.h"
#include "lib/program/stopwatch.h"

namespace errand::device {

// A door, or a lift if it is asked for floors. It is slow, people use it too, and it will not stay open for
// ever.
class SimulatedHardware : public Hardware {
 public:
  struct Settings {
    double speed = 1;  // simulated seconds per real second
    int64_t seed = 1;
    std::string fire_file;  // it is in fire mode while this exists
  };

  explicit SimulatedHardware(Settings settings);

  std::optional<State> state() override;
  void ask(const Request& request) override { request_ = request; }

 private:
  enum class Phase : uint8_t { shut, opening, open, closing, travelling };

  void enter(Phase phase, double seconds);
  void step();
  double draw(double least, double most) { return std::uniform_real_distribution(least, most)(random_); }

  Settings settings_;
  std::mt19937_64 random_;
  program::Stopwatch since_start_;
  double now_ = 0;  // simulated seconds

  Request request_;
  bool is_on_fire_ = false;
  Phase phase_ = Phase::shut;
  double phase_ends_at_ = 0;
  bool is_held_ = false;  // it is open for a robot, not for a person
  std::optional<std::string> floor_;
  std::optional<std::string> destination_;
};

}  // namespace errand::device
