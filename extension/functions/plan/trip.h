#pragma once

#include "functions/plan/floors.h"
#include "functions/world/names.h"
#include "lib/plan/fetch.h"
#include "pg/call.h"

namespace errand::functions {

// One robot's way through the stored building, or the reason that there is none.
class Trip {
 public:
  explicit Trip(world::Robot robot);

  // Each returns whether it can be done, and then keeps the steps.
  bool fetch(const std::vector<StoredObject>& objects, std::optional<world::Id> deliver_to);
  bool go_to(world::Id place, std::optional<Point> location);

  // After a failure. It may take several more searches.
  std::string why_not();
  void return_steps(pg::Call& call);

 private:
  bool knows_position();
  bool drives_by_tags();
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
  std::optional<bool> drives_by_tags_;
};

}  // namespace errand::functions
