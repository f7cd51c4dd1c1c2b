#pragma once

#include "drivers/simulator/shared_world.h"

namespace errand::simulator {

// One simulator's part in the clock of a shared world. Time passes in lock-step, a tick at a time: the next
// tick is granted once every simulator that holds the clock has used up the last one and waits. A hold lapses
// by itself, so nobody can stop the world for long.
class WorldClock {
 public:
  // Simulated seconds. A robot that drives replies once a tick.
  static constexpr double kLongestTick = 0.4;
  // Real seconds for which a client may think.
  static constexpr double kHoldSeconds = 1;

  enum class Need {
    // The robot is at work, and its client waits for the reply.
    work,
    // The robot has nothing to do.
    rest,
    // The robot goes on while its client is silent. Nobody waits for it.
    work_unattended,
  };

  // `speed` is the most simulated seconds to a real one, or 0 for no limit.
  WorldClock(SharedWorld& world, double speed);
  WorldClock(const WorldClock&) = delete;
  WorldClock& operator=(const WorldClock&) = delete;
  ~WorldClock();

  double now() const { return now_; }
  void pass(double seconds) { now_ += seconds; }
  // Skips the time that has passed without this simulator.
  void catch_up();

  // Waits for up to `real_seconds`, and returns the simulated seconds that may now pass, or 0.
  double await_turn(Need need, double real_seconds);
  // Whether the world is within a tick of this robot, after waiting for up to `real_seconds`.
  bool await_world(double real_seconds);

  // Keeps the others from going on for that long.
  void hold(double real_seconds);
  bool holds() const;
  bool runs_alone_and_unpaced() const;

 private:
  bool await_horizon(double beyond, Need need, double real_seconds);
  double try_to_grant_tick(double horizon, double real_now);

  SharedWorld& world_;
  double now_;
};

}  // namespace errand::simulator
