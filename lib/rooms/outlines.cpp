#include "lib/rooms/outlines.h"

#include <algorithm>
#include <map>
#include <opencv2/imgproc.hpp>

#include "lib/rooms/plan_image.h"

namespace errand::rooms {
namespace {

// A larger island is a courtyard or a shaft, and stays a hole.
constexpr double kLargestFurniture = 30;             // square metres
constexpr double kWidestCorridor = 4.0;              // metres; anything wider is used for more than passing
constexpr double kShortestCorridor = 4.5;            // in widths; long offices reach 3 or 4
constexpr double kLongestClutteredRoom = 10;         // metres: a shared office
constexpr double kNarrowestClutteredRoom = 1.0 / 3;  // of its length
// A space is a hall if this share of it is wider than a corridor; the rest may be the ways that lead to it.
constexpr double kHallShare = 0.4;
constexpr Label kOutside = -1;

void take_in_furniture(RoomMap& rooms) {
  rooms.each_cell([&](grid::Cell start) {
    if (rooms.at(start) != kNoRoom) return;
    Label around = kNoRoom;
    const auto note = [&](Label label) { around = around == kNoRoom || around == label ? label : kOutside; };
    const auto joins = [&](grid::Cell c) {
      const Label label = rooms.at(c);
      if (label > kNoRoom) note(label);
      const bool on_edge = c.x == 0 || c.y == 0 || !rooms.frame().contains({c.x + 1, c.y + 1});
      if (label == kNoRoom && on_edge) note(kOutside);
      return label == kNoRoom;
    };
    joins(start);
    const double area = static_cast<double>(rooms.flood(start, kOutside, joins)) * rooms.cell_area();
    if (around == kOutside || area > kLargestFurniture) return;
    rooms.flood(start, around, [&](grid::Cell c) { return rooms.at(c) == kOutside; });
  });
}

// Gives each connected piece of a room a label of its own. Returns each label's room.
std::vector<Label> split_into_pieces(RoomMap& rooms) {
  const Label count = rooms.count();
  std::vector<Label> room_of(count + 1, kNoRoom);
  rooms.each_cell([&](grid::Cell start) {
    const Label room = rooms.at(start);
    if (room <= kNoRoom || room > count) return;
    rooms.flood(start, rooms.add_room(), [&](grid::Cell c) { return rooms.at(c) == room; });
    room_of.push_back(room);
  });
  return room_of;
}

double signed_area(const Polyline& ring) {
  double twice = 0;
  for (size_t i = 2; i < ring.size(); ++i) twice += cross(ring[i - 1] - ring[0], ring[i] - ring[0]);
  return twice / 2;
}

// Walks round a piece from the lower side of `start`, with the piece on the left. A walk that meets
// itself at a corner is cut into separate rings there, since a valid ring does not touch itself.
void trace_rings(const RoomMap& rooms, grid::Cell start, std::vector<bool>& lower_side_done, Polygon& rings) {
  const Label piece = rooms.at(start);
  Polyline ring;
  std::map<std::pair<double, double>, size_t> position;
  const auto add_corner = [&](Point corner) {
    const auto [known, is_new] = position.try_emplace({corner.x, corner.y}, ring.size());
    if (is_new) return ring.push_back(corner);
    const auto loop = ring.begin() + static_cast<std::ptrdiff_t>(known->second);
    rings.emplace_back(loop, ring.end());
    std::for_each(loop + 1, ring.end(), [&](Point p) { position.erase({p.x, p.y}); });
    ring.erase(loop + 1, ring.end());
  };
  grid::Cell cell = start;
  grid::Cell heading{1, 0};
  do {
    poll_cancel();
    if (heading.x == 1) lower_side_done[rooms.frame().index(cell)] = true;
    const grid::Cell ahead{cell.x + heading.x, cell.y + heading.y};
    const grid::Cell ahead_right{ahead.x + heading.y, ahead.y - heading.x};
    const Point corner{cell.x + (1 + heading.x + heading.y) / 2.0,
                       cell.y + (1 + heading.y - heading.x) / 2.0};
    if (rooms.at(ahead) != piece) {
      add_corner(corner);
      heading = {-heading.y, heading.x};
    } else if (rooms.at(ahead_right) == piece) {
      add_corner(corner);
      cell = ahead_right;
      heading = {heading.y, -heading.x};
    } else {
      cell = ahead;
    }
  } while (cell != start || heading.x != 1);
  rings.push_back(std::move(ring));
}

// The length of a ring in strides, which step over stair steps and scan noise.
double paced_length(const Polyline& ring) {
  constexpr double kStride = 0.8;  // metres
  double total = 0;
  Point last = ring.back();
  for (const Point p : ring) {
    if (distance(last, p) < kStride) continue;
    total += distance(last, p);
    last = p;
  }
  return total + distance(last, ring.back());
}

// Desks along its walls leave a room a floor that is narrow and winding, but leads nowhere.
bool fits_in_a_room(const Polyline& ring) {
  std::vector<cv::Point2f> corners;
  corners.reserve(ring.size());
  for (const Point p : ring)
    corners.emplace_back(static_cast<float>(p.x - ring[0].x), static_cast<float>(p.y - ring[0].y));
  const cv::Size2f box = cv::minAreaRect(corners).size;
  const auto [width, length] = std::minmax(box.width, box.height);
  return length < kLongestClutteredRoom && width > kNarrowestClutteredRoom * length;
}

// Ragged edges and rows of desks lengthen a hall's outline. Closing removes them, and opening then leaves
// what is wider than a corridor.
bool is_hall(const Polygon& rings) {
  constexpr double kFinestPixel = 0.2;  // metres
  constexpr double kMostPixels = 512;   // along a side, which bounds the time in OpenCV
  constexpr double kDeskDepth = 1.2;    // metres, with its chair
  const Box box = bounds({{rings.front()}}).grown(kDeskDepth);
  const Point size = box.high - box.low;
  const double pixel = std::max(kFinestPixel, std::max(size.x, size.y) / kMostPixels);
  std::vector<std::vector<cv::Point>> drawn;
  for (const Polyline& ring : rings) {
    poll_cancel();
    if (!drawn.empty() && -signed_area(ring) < kLargestFurniture) continue;
    drawn.emplace_back();
    for (const Point p : ring) {
      const cv::Point corner = to_pixel((p - box.low) * (1 / pixel));
      if (drawn.back().empty() || drawn.back().back() != corner) drawn.back().push_back(corner);
    }
  }
  cv::Mat1b floor(cvCeil(size.y / pixel) + 1, cvCeil(size.x / pixel) + 1, uint8_t{0});
  cv::fillPoly(floor, drawn, 1);
  const auto disc = [&](double diameter) {
    const int side = 2 * cvRound(diameter / pixel / 2) + 1;
    return cv::getStructuringElement(cv::MORPH_ELLIPSE, {side, side});
  };
  cv::morphologyEx(floor, floor, cv::MORPH_CLOSE, disc(kDeskDepth));
  const int whole = cv::countNonZero(floor);
  cv::morphologyEx(floor, floor, cv::MORPH_OPEN, disc(kWidestCorridor + 2 * pixel));
  return cv::countNonZero(floor) > kHallShare * whole;
}

}  // namespace

std::vector<Outline> trace_outlines(RoomMap rooms) {
  std::vector<Outline> outlines(rooms.count() + 1);
  take_in_furniture(rooms);
  const std::vector<Label> room_of = split_into_pieces(rooms);

  std::vector<Polygon> pieces(room_of.size());
  std::vector<bool> lower_side_done(rooms.frame().size());
  rooms.each_cell([&](grid::Cell c) {
    const Label piece = rooms.at(c);
    if (piece <= kNoRoom || rooms.at({c.x, c.y - 1}) == piece || lower_side_done[rooms.frame().index(c)])
      return;
    trace_rings(rooms, c, lower_side_done, pieces[piece]);
  });

  std::vector<double> largest(outlines.size());
  for (size_t piece = outlines.size(); piece < pieces.size(); ++piece) {
    Polygon& rings = pieces[piece];
    std::swap(rings.front(),
              *std::ranges::find_if(rings, [](const Polyline& r) { return signed_area(r) > 0; }));
    const double size = signed_area(rings.front());
    for (Polyline& ring : rings) {
      poll_cancel();
      for (Point& p : ring) p = rooms.frame().to_floor(p);
    }
    Outline& outline = outlines[room_of[piece]];
    outline.push_back(std::move(rings));
    if (size <= largest[room_of[piece]]) continue;
    largest[room_of[piece]] = size;
    if (outline.size() > 1) std::swap(outline.front(), outline.back());
  }
  return outlines;
}

bool is_corridor(const Outline& outline) {
  if (outline.empty()) return false;
  double area = 0;
  double half_perimeter = 0;
  for (const Polyline& ring : outline.front()) {
    area += signed_area(ring);
    half_perimeter += paced_length(ring) / 2;
  }
  // The sides of the rectangle that has the same area and perimeter.
  const double spread = std::sqrt(std::max(0.0, half_perimeter * half_perimeter - 4 * area));
  const double width = (half_perimeter - spread) / 2;
  return width < kWidestCorridor && half_perimeter - width > kShortestCorridor * width &&
         !fits_in_a_room(outline.front().front()) && !is_hall(outline.front());
}

}  // namespace errand::rooms
