#pragma once

#include "lib/search/spots.h"

namespace errand::search {

// How one robot gets from spot to spot.
class Legs {
 public:
  virtual ~Legs() = default;
  // Makes the spot the next stop and gives the distance to it from the robot, unless there is no way.
  virtual std::optional<double> add_stop(const Spot& spot) = 0;
  // From each stop to each; infinite where there is no way.
  virtual std::vector<std::vector<double>> between_stops() = 0;
};

struct Visit {
  Spot spot;
  // Driven until the spot has been swept.
  double distance_so_far = 0;
};

// The likeliest spots that the robot can reach, in the order of least expected distance. Each object's
// own likeliest spot comes before any object's second. There is no tour of guesses alone.
std::vector<Visit> plan_tour(std::vector<Spot> ranked, size_t most_spots, Legs& legs);

}  // namespace errand::search
