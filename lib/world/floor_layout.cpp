#include "lib/world/floor_layout.h"

#include <algorithm>

#include "lib/base/cancel.h"

namespace errand::world {
namespace {

// A point this close to an outline counts as covered by it.
constexpr double kOnOutline = 1e-9;

}  // namespace

size_t shape_bytes(const Shape& shape) {
  size_t total = 0;
  for (const Polyline& part : shape.parts) total += sizeof(Polyline) + part.size() * sizeof(Point);
  return total;
}

FloorLayout::FloorLayout(const std::vector<Place>& lineage, std::vector<Place> contents,
                         std::vector<Place> beyond, std::vector<Link> links, std::vector<Shape> keep_out)
    : places_{lineage.front()},
      beyond_(std::move(beyond)),
      links_(std::move(links)),
      keep_out_(std::move(keep_out)) {
  for (const Place& above : lineage) {
    places_.front().closed |= above.closed;
    above_floor_.push_back(above.id);
  }
  places_.reserve(contents.size() + 1);
  index_.emplace(floor().id, 0);

  int without_footprint = 0;
  for (Place& place : contents) {
    poll_cancel();
    const Place* parent = parent_of(place);
    if (parent == nullptr || !index_.emplace(place.id, places_.size()).second) continue;
    place.frame = parent->frame.to_parent(place.frame);
    place.footprint = to_parent(place.frame, std::move(place.footprint));
    place.closed |= parent->closed;
    if (is_room(place.kind) && place.footprint.empty()) {
      rest_ = ++without_footprint == 1 ? std::optional(place.id) : std::nullopt;
    } else if (is_room(place.kind)) {
      rooms_by_area_.push_back(
          {places_.size(), bounds(place.footprint).grown(kOnOutline), area(place.footprint)});
    }
    bytes_ += sizeof(Place) + sizeof(Room) + shape_bytes(place.footprint);
    places_.push_back(std::move(place));
  }
  std::ranges::stable_sort(rooms_by_area_, {}, &Room::area);
  for (size_t i = 0; i < beyond_.size(); ++i) index_.emplace(beyond_[i].id, places_.size() + i);
  bytes_ += sizeof(*this) + links_.size() * sizeof(Link) + beyond_.size() * sizeof(Place);
  for (const Shape& zone : keep_out_) bytes_ += shape_bytes(zone);
}

const Place* FloorLayout::find(Id place) const {
  const auto found = index_.find(place);
  return found != index_.end() && found->second < places_.size() ? &places_[found->second] : nullptr;
}

const Place* FloorLayout::find_linked(Id place) const {
  const auto found = index_.find(place);
  if (found == index_.end()) return nullptr;
  return found->second < places_.size() ? &places_[found->second] : &beyond_[found->second - places_.size()];
}

Shape FloorLayout::footprint_around(const Place* place) const {
  while (place != nullptr && place->footprint.empty()) place = parent_of(*place);
  return place != nullptr ? place->footprint : Shape{};
}

std::vector<const Place*> FloorLayout::rooms_smallest_first() const {
  std::vector<const Place*> rooms;
  rooms.reserve(rooms_by_area_.size());
  for (const Room& room : rooms_by_area_) rooms.push_back(&places_[room.index]);
  return rooms;
}

const Place* FloorLayout::room_at(Point point) const {
  const Place* touched = nullptr;
  for (const Room& room : rooms_by_area_) {
    if (!room.box.contains(point)) continue;
    const Place& place = places_[room.index];
    if (contains(place.footprint, point)) return &place;
    if (touched == nullptr && distance(place.footprint, point) <= kOnOutline) touched = &place;
  }
  return touched != nullptr ? touched : rest_of_floor();
}

const Place* FloorLayout::room_of(const Place& place) const {
  const Place* placed = nullptr;
  for (const Place* at = &place; at != nullptr && at != &floor(); at = parent_of(*at)) {
    if (is_room(at->kind)) return at;
    if (placed == nullptr && !at->footprint.empty()) placed = at;
  }
  return placed != nullptr ? room_at(inner_point(placed->footprint)) : rest_of_floor();
}

std::vector<Id> FloorLayout::lineage_of(const Place& place) const {
  std::vector<Id> lineage;
  for (const Place* at = &place; at != nullptr && at != &floor(); at = parent_of(*at))
    lineage.push_back(at->id);
  lineage.insert(lineage.end(), above_floor_.begin(), above_floor_.end());
  return lineage;
}

bool FloorLayout::operator==(const FloorLayout& other) const {
  return places_ == other.places_ && beyond_ == other.beyond_ && links_ == other.links_ &&
         keep_out_ == other.keep_out_ && above_floor_ == other.above_floor_;
}

}  // namespace errand::world
