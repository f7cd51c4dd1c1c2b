#pragma once

#include "lib/search/tour.h"
#include "lib/world/floor_layout.h"

namespace errand::search {

// For a floor that has no map yet. No robot can drive there, but a person can follow the list.
class StraightLegs : public Legs {
 public:
  StraightLegs(const world::FloorLayout& layout, const world::Bars& bars, Point start)
      : layout_(layout), bars_(bars), start_(start) {}

  std::optional<double> add_stop(const Spot& spot) override {
    const world::Place* place = layout_.find(spot.place);
    if (place == nullptr || layout_.is_barred(*place, bars_)) return std::nullopt;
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
  const world::Bars& bars_;
  Point start_;
  Polyline stops_;
};

}  // namespace errand::search
