#include "core/rooms/survey.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "core/rooms/segment.h"

namespace errand::rooms {
namespace {

// The room that has most of a known room's free cells, and how many.
struct Home {
  size_t known = 0;
  Label label = kNoRoom;
  int64_t cells = 0;
};

Home home_of(const RoomMap& rooms, const Shape& footprint, size_t known) {
  std::map<Label, int64_t> shares;
  rooms.each_cell_in(footprint, [&](grid::Cell cell) { ++shares[rooms.at(cell)]; });
  Home home{known};
  for (const auto& [label, cells] : shares) {
    if (label != kNoRoom && cells > home.cells) home = {known, label, cells};
  }
  return home;
}

// Which known room each label is. Needed rooms that lack a label of their own are added to `fixed`,
// with the rooms they would have to share one with.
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
    if (home.label != kNoRoom && !owner[home.label]) {
      owner[home.label] = home.known;
    } else if (known[home.known].needed) {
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
