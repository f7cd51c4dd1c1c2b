#pragma once

#include <memory>

#include "drivers/simulator/simulation.h"

namespace errand::simulator {

// A mobile base: wheels, a laser scanner, and whatever keeps the believed pose up to date.
class Base {
 public:
  virtual ~Base() = default;

  // What its maker would tell the path follower.
  virtual control::Limits limits() const = 0;
  // One sweep: the points that it hits within `range` of the robot's centre, in the robot's own frame.
  virtual Polyline scan(double range, int beams) = 0;
  // Commands a velocity, and lets that time pass. False if the robot ran into something.
  virtual bool run(control::Velocity velocity, double seconds) = 0;
  virtual bool is_at_rest() const { return true; }
  virtual bool is_lost() { return false; }
};

// Its wheels obey at once, and its scanner errs by about a millimetre at the body's edge.
std::shared_ptr<Base> ideal_base(Simulation& simulation);
// It has inertia, latency and wheel slip, finds itself by its laser alone, and has people walking around it.
std::shared_ptr<Base> physical_base(Simulation& simulation, int people);

}  // namespace errand::simulator
