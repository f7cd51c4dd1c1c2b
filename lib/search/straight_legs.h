#pragma once

#include "lib/plan/traveller.h"
#include "lib/search/tour.h"

namespace errand::search {

// For a floor that has no map yet. No robot can drive there, but a person can follow the list.
class StraightLegs : public Legs {
 public:
  StraightLegs(const world::FloorLayout& layout, const plan::Traveller& traveller, Point start)
      : layout_(layout), traveller_(traveller), start_(start) {}

  std::optional<double> add_stop(const Spot& spot) override {
    const world::Place* place = layout_.find(spot.place);
    if (place == nullptr || !traveller_.may_enter(layout_, *place)) return std::nullopt;
    stops_.push_back(spot.centre);
    return distance(start_, spot.centre);
  }

  std::vector<std::vector<double>> between_stops() override {
    std::vector<std::vector<double>> between;
    for (const Point from : stops_) {
      std::vector<double>& row = between.emplace_back();
      for (const Point to : stops_) row.push_back(distance(from, to));
    }
    return between;
  }

 private:
  const world::FloorLayout& layout_;
  const plan::Traveller& traveller_;
  Point start_;
  Polyline stops_;
};

}  // namespace errand::search
