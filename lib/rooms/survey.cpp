#include "lib/rooms/survey.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "lib/rooms/segment.h"

namespace errand::rooms {
namespace {

// A new wall across a room leaves at most a door of this width, and a part of this area on each side.
constexpr double kWidestNewDoor = 1.4;  // metres
constexpr double kSmallestPart = 2.5;   // square metres

// The room that has most of a known room's free cells, and how many.
struct Home {
  size_t known = 0;
  Label label = kNoRoom;
  int64_t cells = 0;
  bool cut_in_the_open = false;  // it lost a part to another room, though no wall came between them
};

Home home_of(const RoomMap& rooms, const Shape& footprint, size_t known) {
  std::map<Label, int64_t> shares;
  std::map<std::pair<Label, Label>, Point> borders;
  rooms.each_cell_in(footprint, [&](grid::Cell cell) {
    const Label label = rooms.at(cell);
    if (label == kNoRoom) return;
    ++shares[label];
    for (const grid::Cell step : {grid::Cell{1, 0}, grid::Cell{0, 1}}) {
      const Label other = rooms.at({cell.x + step.x, cell.y + step.y});
      if (other == kNoRoom || other == label) continue;
      Point& sides = borders[std::minmax(label, other)];
      sides = sides + Point{1.0 * step.x, 1.0 * step.y};
    }
  });
  Home home{known};
  for (const auto& [label, cells] : shares) {
    if (cells > home.cells) home = {known, label, cells};
  }
  for (const auto& [between, sides] : borders) {
    const auto smaller = static_cast<double>(std::min(shares[between.first], shares[between.second]));
    home.cut_in_the_open |= smaller * rooms.cell_area() > kSmallestPart &&
                            norm(sides) * rooms.frame().resolution > kWidestNewDoor;
  }
  return home;
}

// Which known room each label is. Needed rooms that lack a label of their own, or were cut in the open,
// are added to `fixed`, with the rooms that they would have to share a label with.
std::vector<std::optional<size_t>> match(const RoomMap& rooms, std::span<const KnownRoom> known,
                                         std::vector<size_t>& fixed) {
  std::vector<std::optional<size_t>> owner(rooms.count() + 1);
  std::vector<bool> is_fixed(known.size());
  for (size_t i = 0; i < fixed.size(); ++i) {
    owner[i + 1] = fixed[i];
    is_fixed[fixed[i]] = true;
  }
  std::vector<Home> homes;
  for (size_t i = 0; i < known.size(); ++i) {
    if (!is_fixed[i]) homes.push_back(home_of(rooms, known[i].footprint, i));
  }
  std::ranges::stable_sort(homes, std::greater(), [&](const Home& home) {
    return std::tuple(known[home.known].needed, home.cells);
  });
  for (const Home& home : homes) {
    const bool vacant = home.label != kNoRoom && !owner[home.label];
    if (vacant) owner[home.label] = home.known;
    if (known[home.known].needed && (!vacant || home.cut_in_the_open)) {
      for (const size_t room : {home.known, owner[home.label].value_or(home.known)}) {
        if (!is_fixed[room]) fixed.push_back(room);
        is_fixed[room] = true;
      }
    }
  }
  return owner;
}

// Whether each fixed room has free cells outside its footprint.
std::vector<bool> gained_cells(const RoomMap& rooms, std::span<const Shape> fixed) {
  std::vector<int64_t> outside(rooms.count() + 1);
  rooms.each_cell([&](grid::Cell cell) { ++outside[rooms.at(cell)]; });
  std::vector<bool> gained(outside.size());
  for (Label label = 1; label <= std::ssize(fixed); ++label) {
    rooms.each_cell_in(fixed[label - 1], [&](grid::Cell cell) {
      if (rooms.at(cell) == label) --outside[label];
    });
    gained[label] = outside[label] > 0;
  }
  return gained;
}

}  // namespace

std::vector<SurveyedRoom> survey(const grid::OccupancyGrid& map, std::span<const KnownRoom> known) {
  std::vector<size_t> fixed;
  for (size_t i = 0; i < known.size(); ++i) {
    if (known[i].drawn) fixed.push_back(i);
  }
  while (true) {
    std::vector<Shape> footprints;
    footprints.reserve(fixed.size());
    for (const size_t i : fixed) footprints.push_back(known[i].footprint);
    RoomMap rooms = segment(map, footprints);
    const auto owner = match(rooms, known, fixed);
    if (fixed.size() > footprints.size()) continue;

    const std::vector<bool> gained = gained_cells(rooms, footprints);
    std::vector<Outline> outlines = trace_outlines(std::move(rooms));
    std::vector<SurveyedRoom> found;
    for (size_t label = 1; label < outlines.size(); ++label) {
      poll_cancel();
      const bool extends = label <= fixed.size();
      if (extends && !gained[label]) outlines[label].clear();
      const bool corridor = is_corridor(outlines[label]);
      found.push_back({owner[label], extends, std::move(outlines[label]), corridor});
    }
    return found;
  }
}

}  // namespace errand::rooms
