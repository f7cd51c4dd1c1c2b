#pragma once

#include "functions/plan/floors.h"
#include "functions/world/names.h"
#include "functions/world/places.h"
#include "lib/plan/fetch.h"
#include "pg/call.h"

namespace errand::functions {

// One robot's way through the stored building, or the reason that there is none.
class Trip {
 public:
  static constexpr const char* kDeleted = "its destination has been deleted";

  // Without `by_tags` it drives by them only where it has nothing else.
  explicit Trip(world::Robot robot, bool by_tags = false, Devices devices = Devices::as_they_are);

  // Each returns whether it can be done, and then keeps the steps.
  bool fetch(const std::vector<StoredObject>& objects, std::optional<world::Id> deliver_to);
  // With `exact` the robot itself goes to the location, unless that is on furniture.
  bool go_to(world::Id place, std::optional<Point> location, bool exact);

  // Of go_to().
  double cost() const { return cost_; }
  plan::Position end() const { return end_; }
  bool lacks_devices() const {
    return !traveller_.bars.unserved_places.empty() || !traveller_.bars.unserved_links.empty();
  }

  // After a failure. It may take several more searches.
  std::string why_not();
  void return_steps(pg::Call& call);

 private:
  bool knows_position();
  plan::Journey journey_to(plan::Position from, const plan::Destination& destination);
  std::optional<plan::Destination> destination_at(world::Id place, std::optional<Point> local_location);
  std::optional<plan::Candidate> candidate_for(const StoredObject& object);
  bool refuse(std::string reason);

  StoredSite site_;
  world::Robot robot_;
  plan::Traveller traveller_;
  std::vector<plan::Step> steps_;
  std::optional<StoredObject> fetched_;
  // A reason that needs no search, or else the places that the robot was to reach in turn.
  std::string reason_;
  std::vector<plan::Destination> itinerary_;
  bool by_tags_;
  double cost_ = 0;
  plan::Position end_;
};

}  // namespace errand::functions
