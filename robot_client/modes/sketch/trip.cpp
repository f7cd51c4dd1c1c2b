#include "robot_client/modes/sketch/trip.h"

namespace errand::sketch {

std::optional<std::string> travel(Pilot& pilot, Navigator& navigator, const TripObserver& observer) {
  for (std::optional<Arrival> arrival = pilot.find_landmark(); arrival;) {
    arrival->landmark = observer.key_of(arrival->landmark);
    navigator.arrive(*arrival);
    observer.at_landmark(arrival->landmark);
    if (navigator.at_goal()) return std::nullopt;
    const std::optional<Heading> heading = navigator.choose();
    if (!heading) return navigator.reason_for_giving_up();
    arrival = pilot.follow(*heading);
  }
  return "the robot is lost: it can read no landmark";
}

}  // namespace errand::sketch
