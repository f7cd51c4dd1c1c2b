#pragma once

#include <map>

#include "lib/plan/journey.h"
#include "lib/search/tour.h"

namespace errand::search {

// For a robot that drives by the map, through doors and lifts. Its `arm` is how near it must come.
class MapLegs : public Legs {
 public:
  MapLegs(plan::Site& site, plan::Traveller traveller, plan::Position start)
      : site_(site), traveller_(std::move(traveller)), start_(start) {}

  std::optional<double> add_stop(const Spot& spot) override;
  std::vector<std::vector<double>> between_stops() override;

 private:
  // The stops of one room. The first stands for them all on the way to another room.
  struct Room {
    plan::Destination first;
    std::vector<size_t> stops;
    Polyline stands;
  };
  using Matrix = std::vector<std::vector<double>>;

  bool grid_tells_the_way(world::Id floor);
  std::optional<double> add_by_grid(const plan::Destination& destination, Room& room);
  void measure_together(const std::vector<const Room*>& rooms, Matrix& between);
  void measure_across(const Room& from, const Room& to, Matrix& between);

  plan::Site& site_;
  plan::Traveller traveller_;
  plan::Position start_;
  std::map<world::Id, Room> rooms_;
  // Spots in a room that could not be reached, while none could.
  std::map<world::Id, int> failures_;
  size_t stops_ = 0;
};

}  // namespace errand::search
