#pragma once

#include "lib/plan/traveller.h"
#include "lib/search/tour.h"
#include "lib/tags/tag_stands.h"

namespace errand::search {

// For a robot that drives by tags, and so stays on its floor or table.
class TagLegs : public Legs {
 public:
  TagLegs(tags::TagStands& stands, const world::FloorLayout& layout, const plan::Traveller& traveller,
          double range)
      : stands_(stands), layout_(layout), traveller_(traveller), range_(range) {}

  std::optional<double> add_stop(const Spot& spot) override {
    const world::Place* place = layout_.find(spot.place);
    if (place == nullptr || !traveller_.may_enter(layout_, *place)) return std::nullopt;
    const auto stand = stands_.reach(stands_.target_in(*place, spot.centre, range_));
    if (!stand) return std::nullopt;
    stops_.push_back(stand->tag);
    return stand->distance;
  }

  std::vector<std::vector<double>> between_stops() override {
    std::vector<std::vector<double>> between;
    between.reserve(stops_.size());
    for (const uint32_t from : stops_) between.push_back(stands_.distances(from, stops_));
    return between;
  }

 private:
  tags::TagStands& stands_;
  const world::FloorLayout& layout_;
  const plan::Traveller& traveller_;
  double range_;
  std::vector<uint32_t> stops_;
};

}  // namespace errand::search
