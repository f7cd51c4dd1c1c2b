#pragma once

#include <span>

#include "lib/base/lines.h"
#include "lib/plan/ground.h"
#include "lib/plan/traveller.h"

namespace errand::plan {

// A doorway that may be crossed only along `allowed`.
struct OneWayDoor {
  Id link = 0;
  Shape span;
  Point allowed;

  bool is_passed_wrongly(Point from, Point to) const {
    return dot(to - from, allowed) < 0 && distance(span, from, to) == 0;
  }
};

// What a traveller could drive into on one floor, and may not.
class Restrictions {
 public:
  struct Barrier {
    enum Kind { place, door, keep_out };
    Kind kind;
    Id id;
    Shape shape;
    Box box;
  };

  // `ground` is null on a floor without a grid.
  Restrictions(const world::FloorLayout& layout, const Ground* ground, const Traveller& traveller);

  const std::vector<Barrier>& barriers() const { return barriers_; }
  const std::vector<OneWayDoor>& one_way_doors() const { return one_way_doors_; }

  // The first one-way door that the line passes against its direction, or null.
  const OneWayDoor* passed_wrongly(std::span<const Point> line) const;
  // Whether the centre of a robot may go along the line. On a grid, open_cells() also keeps its body off.
  bool allow(Point from, Point to) const;

  size_t bytes() const;

 private:
  std::vector<Barrier> barriers_;
  std::vector<OneWayDoor> one_way_doors_;
};

// The cells that are open to a traveller: the ground less furniture and barriers.
grid::BitGrid open_cells(const Ground& ground, const world::FloorLayout& layout, const Traveller& traveller);

}  // namespace errand::plan
