#pragma once

#include <optional>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::search {

// Which parts of a spot the reader has yet to come near enough to.
class Sweep {
 public:
  // A reader misses some reads, so each part needs this many.
  static constexpr int kTries = 4;

  Sweep(const Shape& area, double read_range);

  void listened_at(Point robot);
  // The nearest part that is left. It counts as done from then on, since the robot may not get there.
  std::optional<Point> take_next(Point robot);

 private:
  struct Part {
    Point at;
    int tries = 0;
  };

  std::vector<Part> left_;
  double read_range_;
};

// One try of the reader for one tag.
struct Reading {
  Point robot;
  bool heard = false;
};

struct Fix {
  Point at;
  double error = 0;  // The tag is most likely within this distance.
};

// The chance, before any reading, that the tag lies in an area.
struct Hunch {
  Shape area;
  double chance = 0;
};

// A reader tells only that a tag is within its range. Where it was heard and where it was not narrow
// that down. At least one reading must have heard it.
Fix locate_tag(const std::vector<Reading>& readings, double read_range,
               const std::vector<Hunch>& hunches = {});

}  // namespace errand::search
