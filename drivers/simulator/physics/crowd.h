#pragma once

#include <random>
#include <vector>

#include "drivers/simulator/scene.h"

namespace errand::simulator {

// People who wander about a floor and stand here and there. They do not make way for the robot, but neither
// do they step into it or straight in front of it.
class Crowd {
 public:
  // They are put anywhere that can be walked to from the robot.
  Crowd(int count, const Scene& scene, const Disc& robot, std::mt19937_64& random);

  // `robot_heads_for` is where the robot will be in a second, if it goes on as it does.
  void walk(double seconds, const Scene& scene, const Disc& robot, Point robot_heads_for);
  std::vector<Disc> bodies() const;

 private:
  struct Person {
    Point at;
    double heading = 0;
    double speed = 0;
    double metres_left = 0;
    double stands_for = 0;
  };

  void choose_way(Person& person, const Scene& scene);
  static bool step(Person& person, double metres, const Scene& scene, const Disc& robot,
                   Point robot_heads_for);
  double uniform(double low, double high);

  std::mt19937_64& random_;
  std::vector<Person> people_;
};

}  // namespace errand::simulator
