#pragma once

#include <deque>
#include <random>

#include "drivers/control/path_follower.h"

namespace errand::simulator {

// A differential drive whose commands arrive late, whose motors take time, and whose wheels slip.
class Wheels {
 public:
  static constexpr double kStepSeconds = 0.025;

  struct Motion {
    // In the robot's frame before the step: how it truly moved, and what its encoders say.
    Pose truly;
    Pose by_odometry;
  };

  // Draws the wheels' own faults, which last for the whole run.
  explicit Wheels(std::mt19937_64& random);

  void command(control::Velocity velocity);
  Motion step();
  // As against a wall.
  void halt();
  bool are_at_rest() const;

 private:
  struct Wheel {
    // True over nominal circumference.
    double scale = 1;
    double wanted = 0;  // metres a second at the rim
    double speed = 0;
    // Seconds for which it will spin on a slippery patch.
    double spins_for = 0;
  };
  struct Order {
    double arrives_at = 0;
    control::Velocity velocity;
  };

  double turn(Wheel& wheel);
  double uniform(double low, double high);

  std::mt19937_64& random_;
  Wheel left_;
  Wheel right_;
  double track_scale_;
  double clock_ = 0;
  std::deque<Order> orders_;
};

}  // namespace errand::simulator
