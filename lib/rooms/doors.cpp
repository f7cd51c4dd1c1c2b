#include "lib/rooms/doors.h"

#include <algorithm>
#include <map>
#include <opencv2/imgproc.hpp>

#include "lib/base/disjoint_sets.h"

namespace errand::rooms {
namespace {

constexpr double kNarrowestDoor = 0.25;  // metres; no robot passes less
// Clearance is not measured beyond this many metres or cells. A border that has more is as wide as it is
// long.
constexpr double kAmpleClearance = 2.5;
constexpr int kMostClearanceCells = 128;

// A corner of a cell: (x, y) is the lower left one of cell (x, y).
using Vertex = std::pair<int, int>;
// The cell sides between one pair of rooms, as each vertex's neighbours.
using Border = std::map<Vertex, std::vector<Vertex>>;

std::map<std::pair<Label, Label>, Border> trace_borders(const RoomMap& rooms) {
  std::map<std::pair<Label, Label>, Border> borders;
  rooms.each_cell([&](grid::Cell c) {
    const Label label = rooms.at(c);
    if (label == kNoRoom) return;
    for (const grid::Cell next : {grid::Cell{c.x + 1, c.y}, grid::Cell{c.x, c.y + 1}}) {
      const Label other = rooms.at(next);
      if (other == kNoRoom || other == label) continue;
      Border& border = borders[std::minmax(label, other)];
      border[{next.x, next.y}].emplace_back(c.x + 1, c.y + 1);
      border[{c.x + 1, c.y + 1}].emplace_back(next.x, next.y);
    }
  });
  return borders;
}

// Takes sides out of the border from `start` on until they end or reach a solid corner.
Polyline take_stretch(const RoomMap& rooms, Border& border, Vertex start) {
  const auto in_the_open = [&](Vertex v) {
    const auto [x, y] = v;
    const grid::OccupancyGrid& map = rooms.map();
    return map.open({x, y}) && map.open({x - 1, y}) && map.open({x, y - 1}) && map.open({x - 1, y - 1});
  };
  Polyline stretch;
  for (Vertex at = start;;) {
    poll_cancel();
    stretch.push_back({static_cast<double>(at.first), static_cast<double>(at.second)});
    std::vector<Vertex>& onward = border[at];
    if (onward.empty() || (stretch.size() > 1 && !in_the_open(at))) return stretch;
    const Vertex next = onward.back();
    onward.pop_back();
    std::erase(border[next], at);
    at = next;
  }
}

// In cells, from a point in grid units to the nearest solid cell's edge.
double clearance_at(const grid::OccupancyGrid& map, Point p, int limit) {
  poll_cancel();
  const grid::Cell home{static_cast<int>(p.x), static_cast<int>(p.y)};
  double nearest = limit;
  const auto look = [&](int x, int y) {
    if (map.open({x, y})) return;
    const Point gap{std::max({x - p.x, p.x - x - 1, 0.0}), std::max({y - p.y, p.y - y - 1, 0.0})};
    nearest = std::min(nearest, norm(gap));
  };
  for (int ring = 0; ring - 1 < nearest; ++ring) {
    for (int along = -ring; along <= ring; ++along) {
      look(home.x + along, home.y - ring);
      look(home.x + along, home.y + ring);
      look(home.x - ring, home.y + along);
      look(home.x + ring, home.y + along);
    }
  }
  return nearest;
}

// The stretch without its stair steps, by Douglas and Peucker (1973).
Polyline straightened(const Polyline& stretch) {
  constexpr size_t kPiece = 2048;     // bounds the time in OpenCV
  constexpr double kTolerance = 1.5;  // cells: more than a stair step
  Polyline line{stretch.front()};
  for (size_t first = 0; first + 1 < stretch.size(); first += kPiece) {
    poll_cancel();
    std::vector<cv::Point> kept;
    for (size_t i = first; i < std::min(stretch.size(), first + kPiece + 1); ++i) {
      kept.emplace_back(cvRound(stretch[i].x), cvRound(stretch[i].y));
    }
    // OpenCV would start a closed ring wherever it likes.
    if (kept.front() != kept.back()) cv::approxPolyDP(std::vector(kept), kept, kTolerance, false);
    for (size_t i = 1; i < kept.size(); ++i) line.push_back({1.0 * kept[i].x, 1.0 * kept[i].y});
  }
  return line;
}

Door measure_door(const RoomMap& rooms, std::pair<Label, Label> between, const Polyline& stretch) {
  const grid::Frame& frame = rooms.frame();
  const int limit =
      static_cast<int>(std::clamp(kAmpleClearance / frame.resolution, 2.0, 1.0 * kMostClearanceCells));
  // Corners and the middles of sides, from the centre outwards so that the centre wins a tie.
  const auto sides = std::ssize(stretch) - 1;
  Point widest;
  double clearance = 0;
  for (std::ptrdiff_t i = 0; i < 2 * sides - 1 && clearance < limit; ++i) {
    const std::ptrdiff_t half_step = sides + (i % 2 == 0 ? i / 2 : -(i + 1) / 2);
    const Point p = (stretch[half_step / 2] + stretch[(half_step + 1) / 2]) * 0.5;
    const double here = clearance_at(rooms.map(), p, limit);
    if (here <= clearance) continue;
    clearance = here;
    widest = p;
  }
  Door door{between.first, between.second, frame.to_floor(widest), {}, 2 * clearance * frame.resolution};
  for (const Point p : straightened(stretch)) door.span.push_back(frame.to_floor(p));
  if (clearance >= limit) door.width = std::max(door.width, distance(door.span.front(), door.span.back()));
  return door;
}

}  // namespace

std::vector<Door> find_doors(const RoomMap& rooms) {
  std::multimap<double, Door, std::greater<>> by_width;
  for (auto& [between, border] : trace_borders(rooms)) {
    // Begin at loose ends. What is left then are rings around a room that stands in the open.
    for (const bool rings : {false, true}) {
      for (auto& [vertex, onward] : border) {
        poll_cancel();
        while (!onward.empty() && (rings || onward.size() % 2 == 1)) {
          Door door = measure_door(rooms, between, take_stretch(rooms, border, vertex));
          by_width.emplace(door.width, std::move(door));
        }
      }
    }
  }
  std::vector<Door> doors;
  DisjointSets joined(rooms.count() + 1);
  for (auto& [width, door] : by_width) {
    poll_cancel();
    if (joined.join(door.a, door.b) || width >= kNarrowestDoor) doors.push_back(std::move(door));
  }
  return doors;
}

}  // namespace errand::rooms
