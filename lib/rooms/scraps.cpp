#include "lib/rooms/scraps.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "lib/base/disjoint_sets.h"

namespace errand::rooms {
namespace {

constexpr double kSmallestRoom = 2.5;  // square metres
// With no way in, a space this small is more likely the inside of a shelf or a pillar.
constexpr double kSmallestSealedRoom = 4.0;
constexpr int64_t kFewestCells = 9;
// A room has a clear square of this side somewhere. The fans that a scanner sees through a window do not.
constexpr double kStandingSpace = 0.6;

struct Region {
  int64_t cells = 0;
  bool has_standing_space = false;
  bool fixed = false;
};

std::vector<Region> measure_regions(const RoomMap& rooms) {
  std::vector<Region> regions(rooms.count() + 1);
  const double side = kStandingSpace / rooms.frame().resolution;
  // The side of the largest square of one label that ends at each cell, in this row and the last.
  std::vector<int> squares(rooms.frame().width + 1);
  int diagonal = 0;
  rooms.each_cell([&](grid::Cell c) {
    const Label label = rooms.at(c);
    const bool inner = rooms.at({c.x - 1, c.y}) == label && rooms.at({c.x, c.y - 1}) == label &&
                       rooms.at({c.x - 1, c.y - 1}) == label;
    const int square = inner ? 1 + std::min({squares[c.x], squares[c.x + 1], diagonal}) : 1;
    diagonal = std::exchange(squares[c.x + 1], square);
    ++regions[label].cells;
    if (square >= side) regions[label].has_standing_space = true;
  });
  return regions;
}

// A border is the sum of its cell sides as vectors, whose length does not grow with stair steps.
using Borders = std::map<Label, std::map<Label, Point>>;

Borders measure_borders(const RoomMap& rooms) {
  Borders borders;
  rooms.each_cell([&](grid::Cell c) {
    const Label label = rooms.at(c);
    if (label == kNoRoom) return;
    for (const grid::Cell step : {grid::Cell{1, 0}, grid::Cell{0, 1}}) {
      const Label other = rooms.at({c.x + step.x, c.y + step.y});
      if (other == kNoRoom || other == label) continue;
      borders[other][label] = borders[label][other] =
          borders[label][other] + Point{1.0 * step.x, 1.0 * step.y};
    }
  });
  return borders;
}

bool is_room(const Region& region, double smallest, double cell_area) {
  if (region.fixed) return true;
  return region.has_standing_space && region.cells >= kFewestCells &&
         static_cast<double>(region.cells) * cell_area >= smallest;
}

// Whether a region is open to a neighbour over more than it is deep.
bool is_alcove(const Region& region, Point opening) {
  return !region.fixed && dot(opening, opening) > 1.25 * static_cast<double>(region.cells);
}

// Smallest first, so that scraps which together make a room become one.
void join_open_scraps(const RoomMap& rooms, std::vector<Region>& regions, Borders& borders,
                      DisjointSets& sets) {
  std::set<std::pair<int64_t, Label>> waiting;
  for (const auto& entry : borders) {
    poll_cancel();
    waiting.emplace(regions[entry.first].cells, entry.first);
  }
  while (!waiting.empty()) {
    poll_cancel();
    const Label scrap = waiting.extract(waiting.begin()).value().second;
    if (borders[scrap].empty()) continue;
    const auto [into, opening] =
        *std::ranges::max_element(borders[scrap], {}, [](const auto& n) { return norm(n.second); });
    if (is_room(regions[scrap], kSmallestRoom, rooms.cell_area()) && !is_alcove(regions[scrap], opening))
      continue;
    const auto neighbours = std::move(borders.extract(scrap).mapped());
    for (const auto& [other, sides] : neighbours) {
      borders[other].erase(scrap);
      if (other == into) continue;
      borders[other][into] = borders[into][other] = borders[into][other] + sides;
    }
    waiting.erase({regions[into].cells, into});
    regions[into].cells += regions[scrap].cells;
    regions[into].has_standing_space |= regions[scrap].has_standing_space;
    waiting.emplace(regions[into].cells, into);
    sets.join(scrap, into);
  }
}

// For each region that is no room, the room nearest along a row or a column, if there is one.
std::vector<Label> nearest_rooms(const RoomMap& rooms, const std::vector<Label>& room_of) {
  struct Sighting {
    Label room = kNoRoom;
    int at = 0;
  };
  std::vector<Label> nearest(room_of.size(), kNoRoom);
  std::vector<int> gaps(room_of.size(), INT32_MAX);
  for (const bool backwards : {false, true}) {
    std::vector<Sighting> in_column(rooms.frame().width);
    Sighting in_row;
    rooms.each_cell([&](grid::Cell c) {
      if (c.x == 0) in_row = {};
      const Label label =
          rooms.at(backwards ? grid::Cell{rooms.frame().width - 1 - c.x, rooms.frame().height - 1 - c.y} : c);
      if (label == kNoRoom) return;
      const auto look = [&](Sighting& last, int here) {
        if (room_of[label] != kNoRoom) {
          last = {room_of[label], here};
        } else if (last.room != kNoRoom && here - last.at < gaps[label]) {
          gaps[label] = here - last.at;
          nearest[label] = last.room;
        }
      };
      look(in_row, c.x);
      look(in_column[c.x], c.y);
    });
  }
  return nearest;
}

}  // namespace

void absorb_scraps(RoomMap& rooms, Label fixed) {
  if (rooms.count() == 0) return;
  std::vector<Region> regions = measure_regions(rooms);
  for (Label label = 1; label <= fixed; ++label) regions[label].fixed = true;
  Borders borders = measure_borders(rooms);
  DisjointSets sets(rooms.count() + 1);
  join_open_scraps(rooms, regions, borders, sets);

  std::vector<Label> joined(regions.size(), kNoRoom);
  for (Label label = 1; label <= rooms.count(); ++label) joined[label] = sets.find(label);
  rooms.relabel(joined, rooms.count());

  // The largest region is a room however small it is, so that a floor has at least one.
  const auto largest = static_cast<Label>(
      std::ranges::max_element(regions.begin() + 1, regions.end(), {}, &Region::cells) - regions.begin());
  std::vector<Label> room_of(regions.size(), kNoRoom);
  std::iota(room_of.begin(), room_of.begin() + fixed + 1, 0);
  Label count = fixed;
  // Labels rise from the bottom row, and people number from the top.
  for (Label label = rooms.count(); label > fixed; --label) {
    if (label % 4096 == 0) poll_cancel();
    if (joined[label] != label) continue;
    const bool sealed = !borders.contains(label) || borders[label].empty();
    if (label == joined[largest] || !sealed ||
        is_room(regions[label], kSmallestSealedRoom, rooms.cell_area())) {
      room_of[label] = ++count;
    }
  }
  const std::vector<Label> nearest = nearest_rooms(rooms, room_of);
  const Label fallback = room_of[joined[largest]];
  for (Label label = 1; label <= rooms.count(); ++label) {
    if (room_of[label] == kNoRoom) room_of[label] = nearest[label] != kNoRoom ? nearest[label] : fallback;
  }
  rooms.relabel(room_of, count);
}

}  // namespace errand::rooms
