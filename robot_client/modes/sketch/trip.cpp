#include "robot_client/modes/sketch/trip.h"

namespace errand::sketch {

std::optional<Arrival> find_landmark(Pilot& pilot, const TripObserver& observer) {
  if (std::optional<Arrival> overhead = pilot.look()) return overhead;
  observer.before_seeking(pilot.longest_way());
  return pilot.follow(pilot.longest_way());
}

std::optional<std::string> travel(Pilot& pilot, Navigator& navigator, const TripObserver& observer) {
  for (std::optional<Arrival> arrival = find_landmark(pilot, observer); arrival;) {
    arrival->landmark = observer.key_of(arrival->landmark);
    navigator.arrive(*arrival);
    observer.at_landmark(arrival->landmark);
    if (navigator.at_goal()) return std::nullopt;
    const std::optional<Heading> heading = navigator.choose();
    if (!heading) return navigator.reason_for_giving_up();
    const Heading allowed = observer.before_leaving(*heading);
    navigator.leave_by(allowed);
    arrival = pilot.follow(allowed);
  }
  return "the robot is lost: it can read no landmark";
}

}  // namespace errand::sketch
