#pragma once

#include <unordered_map>
#include <vector>

#include "lib/world/place.h"

namespace errand::world {

size_t shape_bytes(const Shape& shape);

// A floor with all that is on it, in floor coordinates: footprints and frames alike.
class FloorLayout {
 public:
  // `lineage` runs from the floor up to the root, and `contents` lists parents before their children.
  // Both are as stored, with footprints in their own frames. `beyond` holds the far ends of links that
  // leave the floor, such as lifts.
  FloorLayout(const std::vector<Place>& lineage, std::vector<Place> contents, std::vector<Place> beyond,
              std::vector<Link> links, std::vector<Shape> keep_out);

  const Place& floor() const { return places_.front(); }
  // The floor first, then parents before their children. A place in a closed place is closed.
  const std::vector<Place>& places() const { return places_; }
  const std::vector<Link>& links() const { return links_; }
  const std::vector<Shape>& keep_out() const { return keep_out_; }

  // Null unless it is on this floor.
  const Place* find(Id place) const;
  // Also finds the far ends of links.
  const Place* find_linked(Id place) const;
  const Place* parent_of(const Place& place) const { return place.parent ? find(*place.parent) : nullptr; }
  // The footprint of the place, or of the nearest one around it that has any. Empty if none has.
  Shape footprint_around(const Place* place) const;

  // The rooms and corridors that have a footprint.
  std::vector<const Place*> rooms_smallest_first() const;
  // The smallest room or corridor whose footprint covers the point, or else the rest of the floor.
  const Place* room_at(Point point) const;
  // The floor's only room without a footprint, which stands for all that no other room covers.
  const Place* rest_of_floor() const { return rest_ ? find(*rest_) : nullptr; }
  // The room that holds a place by the hierarchy, or failing that by where it stands.
  const Place* room_of(const Place& place) const;

  // The place and all that holds it, innermost first.
  std::vector<Id> lineage_of(const Place& place) const;

  bool operator==(const FloorLayout& other) const;
  size_t bytes() const { return bytes_; }

 private:
  struct Room {
    size_t index;
    Box box;
    double area;
  };

  std::vector<Place> places_;
  std::vector<Place> beyond_;
  std::vector<Link> links_;
  std::vector<Shape> keep_out_;
  std::vector<Id> above_floor_;
  std::unordered_map<Id, size_t> index_;
  std::vector<Room> rooms_by_area_;
  std::optional<Id> rest_;
  size_t bytes_ = 0;
};

}  // namespace errand::world
