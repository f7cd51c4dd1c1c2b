// Merging on a region adjacency graph, smallest first, as after the Voronoi segmentation of Bormann et al.
// (2016).
#include "lib/rooms/region_merging.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "lib/base/disjoint_sets.h"

namespace errand::rooms {
namespace {

// Lengths are in metres, and areas in square metres.
constexpr double kSmallestRoom = 2.5;  // a lift's cabin
// With no way in, a space this small is more likely the inside of a shelf or a pillar.
constexpr double kSmallestSealedRoom = 4.0;
constexpr int64_t kFewestCells = 9;  // on a coarse map, fewer are a doorway
// A person, as a square of this side, can stand on this much of a room. Rays through a window offer less.
constexpr double kStandingSpace = 0.6;
constexpr double kLeastStandingArea = 0.6;
// The laser hit this share of a room's edge, even if it only looked in at the door. Outdoors it hits nothing.
constexpr double kLeastHitEdge = 0.08;
// A space is an alcove of its neighbour unless it is this many times as deep as its opening is wide,
constexpr double kAlcoveShape = 0.8;
constexpr double kDeepestAlcove = 2.2;  // or deep enough for a desk and its chair
// A doubtful opening sets apart only a space this many times as wide and deep as itself.
constexpr double kDoubtfulShape = 3.5;
// Two spaces under this size with no wall between them are the halves of an office.
constexpr double kLargestHalf = 15;
constexpr double kNarrowestPassage = 0.4;  // less is a crack between furniture
// A pocket this near to a room lies in its furniture or its wall.
constexpr double kPocketReach = 1.5;

struct Region {
  int64_t cells = 0;
  int64_t standing_cells = 0;
  int64_t edges = 0;  // sides of cells towards solid ones
  int64_t hit_edges = 0;
  Box box;  // in cells
  bool fixed = false;

  void absorb(const Region& other) {
    cells += other.cells;
    standing_cells += other.standing_cells;
    edges += other.edges;
    hit_edges += other.hit_edges;
    box.include(other.box.low);
    box.include(other.box.high);
  }
};

std::vector<Region> measure_regions(const RoomMap& rooms, const Barriers& barriers) {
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
    if (label == kNoRoom) return;
    Region& region = regions[label];
    ++region.cells;
    if (square >= side) ++region.standing_cells;
    region.box.include({1.0 * c.x, 1.0 * c.y});
    if (!barriers.walls_are_marked()) return;
    for (const grid::Cell next : beside(c)) {
      if (!rooms.frame().contains(next) || rooms.at(next) != kNoRoom) continue;
      ++region.edges;
      if (was_hit(rooms.map(), next, {next.x - c.x, next.y - c.y})) ++region.hit_edges;
    }
  });
  return regions;
}

// Each part is the sum of its cell sides as vectors, whose length does not grow with stair steps.
struct Opening {
  Point whole;
  Point unwalled;  // where the line is not set in a wall
  Point doubtful;

  Opening operator+(const Opening& other) const {
    return {whole + other.whole, unwalled + other.unwalled, doubtful + other.doubtful};
  }
  // The area that a space needs, to be a room of its own behind this opening.
  double least_area() const {
    const double width = norm(whole);
    return width * std::max(std::min(kAlcoveShape * width, kDeepestAlcove),
                            kDoubtfulShape * kDoubtfulShape * norm(doubtful));
  }
};
using Openings = std::map<Label, std::map<Label, Opening>>;

Openings measure_openings(const RoomMap& rooms, const Barriers& barriers) {
  Openings openings;
  rooms.each_cell([&](grid::Cell c) {
    const Label label = rooms.at(c);
    if (label == kNoRoom) return;
    for (const grid::Cell step : {grid::Cell{1, 0}, grid::Cell{0, 1}}) {
      const grid::Cell next{c.x + step.x, c.y + step.y};
      const Label other = rooms.at(next);
      if (other == kNoRoom || other == label) continue;
      const Point side = Point{1.0 * step.x, 1.0 * step.y} * rooms.frame().resolution;
      const auto on = [&](Barrier kind) { return barriers.at(c) == kind || barriers.at(next) == kind; };
      const Opening part{side, on(Barrier::doubtful) || on(Barrier::narrowing) ? side : Point{},
                         on(Barrier::doubtful) ? side : Point{}};
      openings[other][label] = openings[label][other] = openings[label][other] + part;
    }
  });
  return openings;
}

bool is_room(const Region& region, double smallest, double cell_area) {
  if (region.fixed) return true;
  return region.cells >= kFewestCells && static_cast<double>(region.cells) * cell_area >= smallest &&
         static_cast<double>(region.standing_cells) * cell_area >= kLeastStandingArea &&
         static_cast<double>(region.hit_edges) >= kLeastHitEdge * static_cast<double>(region.edges);
}

// The neighbour that a region is a part of, if any.
Label whole_of(Label label, const std::vector<Region>& regions, const std::map<Label, Opening>& neighbours,
               double cell_area) {
  if (regions[label].fixed || neighbours.empty()) return kNoRoom;
  const auto area = [&](Label of) { return static_cast<double>(regions[of].cells) * cell_area; };
  const auto& widest =
      *std::ranges::max_element(neighbours, {}, [](const auto& n) { return n.second.least_area(); });
  if (!is_room(regions[label], kSmallestRoom, cell_area) || area(label) < widest.second.least_area())
    return widest.first;
  for (const auto& [other, opening] : neighbours) {
    const double width = norm(opening.whole);
    if (!regions[other].fixed && width > kNarrowestPassage && 2 * norm(opening.unwalled) > width &&
        std::max(area(label), area(other)) < kLargestHalf)
      return other;
  }
  return kNoRoom;
}

// Smallest first, so that fragments which together make a room become one.
void join_open_regions(const RoomMap& rooms, std::vector<Region>& regions, Openings& openings,
                       DisjointSets& sets) {
  std::set<std::pair<int64_t, Label>> waiting;
  for (const auto& entry : openings) {
    poll_cancel();
    waiting.emplace(regions[entry.first].cells, entry.first);
  }
  while (!waiting.empty()) {
    poll_cancel();
    const Label part = waiting.extract(waiting.begin()).value().second;
    const Label into = whole_of(part, regions, openings[part], rooms.cell_area());
    if (into == kNoRoom) continue;
    const auto neighbours = std::move(openings.extract(part).mapped());
    for (const auto& [other, opening] : neighbours) {
      openings[other].erase(part);
      if (other == into) continue;
      openings[other][into] = openings[into][other] = openings[into][other] + opening;
    }
    waiting.erase({regions[into].cells, into});
    regions[into].absorb(regions[part]);
    waiting.emplace(regions[into].cells, into);
    sets.join(part, into);
  }
}

// For each region that is no room, the room nearest along a row or a column, if one is within reach.
std::vector<Label> nearest_rooms(const RoomMap& rooms, const std::vector<Label>& room_of, int reach) {
  struct Sighting {
    Label room = kNoRoom;
    int at = 0;
  };
  std::vector<Label> nearest(room_of.size(), kNoRoom);
  std::vector<int> gaps(room_of.size(), reach + 1);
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
          last = {label, here};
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

void merge_regions(RoomMap& rooms, const Barriers& barriers, Label fixed) {
  if (rooms.count() == 0) return;
  std::vector<Region> regions = measure_regions(rooms, barriers);
  for (Label label = 1; label <= fixed; ++label) regions[label].fixed = true;
  Openings openings = measure_openings(rooms, barriers);
  DisjointSets sets(rooms.count() + 1);
  join_open_regions(rooms, regions, openings, sets);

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
    const bool sealed = !openings.contains(label) || openings[label].empty();
    if (label == joined[largest] || !sealed ||
        is_room(regions[label], kSmallestSealedRoom, rooms.cell_area())) {
      room_of[label] = ++count;
    }
  }
  const int reach =
      static_cast<int>(std::clamp(kPocketReach / rooms.frame().resolution, 2.0, 1.0 * grid::kMaxSide));
  const std::vector<Label> nearest = nearest_rooms(rooms, room_of, reach);
  for (Label label = 1; label <= rooms.count(); ++label) {
    if (nearest[label] == kNoRoom) continue;
    // A stray line may pass a room, and run on across the map.
    const Box around = regions[nearest[label]].box.grown(reach);
    const Region& pocket = regions[label];
    if (pocket.standing_cells > 0 || (around.contains(pocket.box.low) && around.contains(pocket.box.high)))
      room_of[label] = room_of[nearest[label]];
  }
  rooms.relabel(room_of, count);
}

}  // namespace errand::rooms
