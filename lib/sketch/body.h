#pragma once

#include <optional>
#include <string>
#include <vector>

namespace errand::sketch {

// All that a robot on a sketch knows of the world. There is no position in it.
struct Senses {
  std::vector<double> ranges;  // from the robot's centre, evenly round it, counter-clockwise from ahead
  double compass = 0;          // the robot's yaw, roughly; 0 is the sketch's east
  std::optional<std::string> landmark;
  bool bumped = false;
};

// Wheels and sensors: a driver, or a simulated world.
class Body {
 public:
  virtual ~Body() = default;

  // Moves for `seconds`, then senses.
  virtual Senses steer(double speed, double turn_rate, double seconds) = 0;
};

}  // namespace errand::sketch
