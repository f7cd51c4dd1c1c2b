#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "drivers/simulator/scene.h"

namespace errand::simulator {

// Real seconds on a clock that all processes of the machine share.
double real_time();

// What all the simulators that one user runs on one database share, in shared memory: where their robots
// truly are, and their clock. A robot is there for as long as its simulator lives: one that was killed counts
// as wheeled away. There are no locks, so a frozen simulator cannot hold one.
class SharedWorld {
 public:
  // Written by its own simulator only.
  struct Member {
    std::atomic<int64_t> robot_id;
    // Robots meet if they are in the same space: on a floor, on a table or in a sketch's building. 0 is none.
    std::atomic<int64_t> space;
    std::atomic<double> x;
    std::atomic<double> y;
    std::atomic<double> radius;
    // For WorldClock.
    std::atomic<double> waits_at;
    std::atomic<double> holds_until;
    std::atomic<double> speed;
    std::atomic<bool> busy;
  };
  struct Time {
    // Simulated seconds up to which all may go, and the real time at which that was granted.
    std::atomic<double> horizon;
    std::atomic<double> granted_at;
    // A futex.
    std::atomic<uint32_t> news;
  };

  SharedWorld(const std::string& database_identity, int64_t robot_id, double radius);
  SharedWorld(const SharedWorld&) = delete;
  SharedWorld& operator=(const SharedWorld&) = delete;
  ~SharedWorld();

  void publish(int64_t space, Point position);
  std::vector<Disc> others_near(int64_t space, Point position, double range) const;
  // The seed that the first simulator to ask has offered, for what all must build alike.
  uint64_t agree_on_seed(uint64_t offer);

  Member& me() { return memory_->members[slot_]; }
  std::span<const Member> members() const;
  Time& time() { return memory_->time; }

 private:
  static constexpr int kSlots = 1024;

  struct Memory {
    Time time;
    std::atomic<uint64_t> seed;
    std::atomic<int> slots_used;
    Member members[kSlots];
  };

  bool take_slot();
  bool others_hold(int first_slot, int count) const;

  std::string name_;
  int descriptor_ = -1;
  Memory* memory_ = nullptr;
  int slot_ = 0;
};

}  // namespace errand::simulator
