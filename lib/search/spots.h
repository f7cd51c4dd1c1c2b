#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::search {

// A room or a piece of furniture, in floor coordinates.
struct Site {
  int64_t place = 0;
  int64_t floor = 0;
  int64_t room = 0;  // The place itself, for a room.
  // Furniture that is not part of other furniture.
  bool stands_alone = false;
  Shape shape;
  // For a room: whether a point of its shape is its own, and not a smaller room's.
  std::function<bool(Point)> owns;
  // No clue lies in its room.
  bool is_a_guess = false;

  bool is_room() const { return place == room; }
};

// The object was seen here, or was looked for here in vain.
struct Clue {
  int64_t place = 0;
  std::optional<Point> at;
  double age = 0;  // Seconds.
  // Of a look: the part of a room's floor that was swept.
  std::optional<Box> swept = std::nullopt;
};

struct Clues {
  std::optional<Clue> last_seen;
  std::vector<Clue> sightings;  // Newest first.
  std::vector<Clue> vain_looks;
};

// A piece of furniture, a patch of about a square metre of floor to which a clue points, or the rest of
// the floor of a room. A hall has several such rests.
struct Spot {
  int64_t place = 0;
  int64_t floor = 0;
  int64_t room = 0;
  Shape area;
  Point centre;
  double sweep_length = 0;
  // For each object: the chance that it is here, and where it was last seen if that was here.
  std::vector<double> chance;
  std::vector<std::optional<Point>> seen_at;
  // Other points to start its sweep from, should the centre be out of reach.
  Polyline other_centres = {};
  bool is_a_guess = false;

  double total_chance() const;
};

// The spots of `sites` where any of the objects may be, likeliest first. Each object's chances add up
// to 1, unless no clue to it lies in `sites`.
std::vector<Spot> rank_spots(const std::vector<Site>& sites, const std::vector<Clues>& objects);

}  // namespace errand::search
