#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "robot_client/client/robot.h"

namespace errand::navigation {

// Another robot on the same floor: a row of errand._neighbours.
struct Neighbour {
  int64_t id = 0;
  std::string name;
  // The least distance between its lines and this robot's.
  double keep_off = 0;
  Shape held;
  // Empty unless it is waiting for a way.
  Shape wanted;
  int64_t precedence = 0;
  bool goes_first = false;
  bool asks_for_room = false;

  bool stands() const { return length(held.parts.front()) < 0.01; }
};

// The client's side of the reservations.
class Traffic {
 public:
  explicit Traffic(client::Robot& robot) : robot_(robot) {}

  // All or nothing. If it is refused, robots that go later are asked to clear `wanted`, unless that is empty.
  bool reserve(int64_t floor_id, const Polyline& leg, const Polyline& wanted, std::optional<int64_t> lift_id);
  // Of the last refusal.
  const std::vector<int64_t>& blockers() const { return blockers_; }
  std::string blocker_names();
  // For how long the same robots have been in the way without moving. A queue that moves is no fault.
  double seconds_at_standstill(const std::vector<Neighbour>& neighbours);

  // Stops asking for room, and gives up the lift unless it is to be kept.
  void release(bool keep_lift);
  std::vector<Neighbour> neighbours();
  // Until something may have changed.
  void wait();

 private:
  client::Robot& robot_;
  std::vector<int64_t> blockers_;
  // Each robot in the way, and where it is if on this floor.
  std::map<int64_t, Point> standstill_;
  program::Stopwatch since_standstill_;
};

}  // namespace errand::navigation
