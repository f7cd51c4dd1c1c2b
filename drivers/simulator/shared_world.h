#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include "drivers/simulator/scene.h"

namespace errand::simulator {

// The true positions of all the robots that one user simulates on one database, in shared memory.
// A robot is there for as long as its simulator lives: one that was killed counts as wheeled away.
// Nothing here ever waits, so a frozen simulator holds up no other.
class SharedWorld {
 public:
  SharedWorld(const std::string& database_identity, int64_t robot_id, double radius);
  SharedWorld(const SharedWorld&) = delete;
  SharedWorld& operator=(const SharedWorld&) = delete;
  ~SharedWorld();

  void publish(int64_t floor_id, Point position);
  std::vector<Disc> others_near(int64_t floor_id, Point position, double range) const;

 private:
  static constexpr int kSlots = 1024;

  struct Body {
    std::atomic<int64_t> robot_id;
    std::atomic<int64_t> floor_id;
    std::atomic<double> x;
    std::atomic<double> y;
    std::atomic<double> radius;
  };
  struct Memory {
    std::atomic<int> slots_used;
    Body bodies[kSlots];
  };

  bool take_slot();
  bool others_hold(int first_slot, int count) const;

  std::string name_;
  int descriptor_ = -1;
  Memory* memory_ = nullptr;
  int slot_ = 0;
};

}  // namespace errand::simulator
