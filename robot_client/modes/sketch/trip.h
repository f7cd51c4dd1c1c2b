#pragma once

#include <functional>
#include <optional>
#include <string>

#include "robot_client/modes/sketch/navigator.h"
#include "robot_client/modes/sketch/pilot.h"

namespace errand::sketch {

struct TripObserver {
  // The key by which the memory knows an id that the robot read.
  std::function<std::string(const std::string& id)> key_of;
  // Called at each landmark, once the navigator has taken it in.
  std::function<void(const std::string& key)> at_landmark;
  // Returns once the robot may drive that way from under no landmark.
  std::function<void(Heading)> before_seeking = [](Heading) {};
  // Returns the way that the robot may leave, which is not the chosen one if it must make room.
  std::function<Heading(Heading chosen)> before_leaving = std::identity();
};

// The landmark overhead, or else the first that the robot comes to. None if it finds none.
std::optional<Arrival> find_landmark(Pilot& pilot, const TripObserver& observer);

// Drives until the navigator is at its goal. Returns the reason if it never is.
std::optional<std::string> travel(Pilot& pilot, Navigator& navigator, const TripObserver& observer);

}  // namespace errand::sketch
