#include "lib/plan/doorway.h"

#include "lib/base/cancel.h"

namespace errand::plan {
namespace {

// Outlines that are drawn on the two faces of a wall are at most this far apart.
constexpr double kThickestWall = 0.6;
constexpr double kWidestDoor = 4;
// How far from the opening a link's location may have been put.
constexpr double kLocationError = 1;
constexpr int kChordDirections = 32;
constexpr double kMostOutlineSamples = 1e6;
// Without a grid, doorways are cut from a wall in pieces of about this length.
constexpr double kWallPiece = 0.02;
constexpr double kMostPiecesAnEdge = 20'000;

bool is_open_between(Point a, Point b, const Ground& ground) {
  const int steps = static_cast<int>(std::ceil(2 * distance(a, b) / ground.frame.resolution));
  for (int i = 0; i <= steps; ++i) {
    if (!ground.is_open(a + (b - a) * (static_cast<double>(i) / std::max(steps, 1)))) return false;
  }
  return true;
}

// The unbroken stretches of a room's outline through which its neighbour can be reached, drawn half-way
// between the two. A neighbour without a footprint is everywhere.
std::vector<Polyline> openings(const Shape& room, const Shape& neighbour, double widest_gap,
                               const Ground& ground) {
  std::vector<Polyline> found;
  for (const Polyline& ring : room.parts) {
    const double step = std::max(ground.frame.resolution / 2, length(ring) / kMostOutlineSamples);
    const size_t first_of_ring = found.size();
    bool unbroken = false;
    for (size_t i = 1; i < ring.size(); ++i) {
      const Point along = ring[i] - ring[i - 1];
      const int samples = static_cast<int>(std::ceil(norm(along) / step));
      for (int k = 0; k < samples; ++k) {
        poll_cancel();
        const Point across = Point{-along.y, along.x} * (ground.frame.resolution / 4 / norm(along));
        const Point here = ring[i - 1] + along * ((k + 0.5) / samples);
        const Point there = neighbour.empty() ? here : nearest_point(neighbour, here);
        const Point gap = there - here;
        const bool faces_it =
            norm(gap) <= widest_gap && std::abs(dot(gap, along)) <= 0.5 * norm(gap) * norm(along) + 1e-9;
        const bool passes = faces_it && is_open_between(here - across, here + across, ground) &&
                            is_open_between(here, there, ground);
        if (passes && !unbroken) found.emplace_back();
        if (passes) found.back().push_back(here + gap * 0.5);
        unbroken = passes;
      }
    }
    // An opening may run over the point at which the ring begins.
    if (unbroken && found.size() > first_of_ring + 1 &&
        distance(found.back().back(), found[first_of_ring].front()) < 2 * step) {
      found[first_of_ring].insert(found[first_of_ring].begin(), found.back().begin(), found.back().end());
      found.pop_back();
    }
  }
  return found;
}

// Of outlines that do not cross.
double gap_between(const Shape& a, const Shape& b) {
  double least = HUGE_VAL;
  for (const auto& [from, to] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    for (const Polyline& ring : from->parts) {
      for (const Point corner : ring) {
        poll_cancel();
        least = std::min(least, distance(*to, corner));
      }
    }
  }
  return least;
}

const world::Place* room_for(world::Id end, const world::FloorLayout& layout) {
  const world::Place* place = layout.find(end);
  return place != nullptr && place->kind != world::Kind::lift ? layout.room_of(*place) : nullptr;
}

std::optional<Polyline> best_opening(const world::Link& link, const world::FloorLayout& layout,
                                     const Ground& ground) {
  const world::Place* a = room_for(link.a, layout);
  const world::Place* b = room_for(link.b, layout);
  if (a == nullptr || b == nullptr || a == b) return std::nullopt;
  const auto size_of = [](const world::Place* room) {
    return room->footprint.empty() ? HUGE_VAL : area(room->footprint);
  };
  if (size_of(b) < size_of(a)) std::swap(a, b);

  std::vector<Polyline> found = openings(a->footprint, b->footprint, kThickestWall, ground);
  // Outlines may stand well back from the wall, or have a stretch of open floor between them.
  if (found.empty() && !link.location && !b->footprint.empty()) {
    const double gap = gap_between(a->footprint, b->footprint);
    const auto is_in_third_room = [&](const Polyline& opening) {
      const world::Place* room = layout.room_at(opening[opening.size() / 2]);
      return room != nullptr && room != layout.rest_of_floor();
    };
    found = openings(a->footprint, b->footprint, gap + kThickestWall, ground);
    std::erase_if(found, is_in_third_room);
  }

  std::optional<Polyline> best;
  double best_score = link.location ? kLocationError : HUGE_VAL;
  for (Polyline& opening : found) {
    const double score = link.location ? distance(Shape{{opening}}, *link.location) : -length(opening);
    if (score >= best_score) continue;
    best_score = score;
    best = std::move(opening);
  }
  return best;
}

}  // namespace

std::optional<Polyline> chord_between_walls(Point point, const Ground& ground, double below) {
  if (!ground.is_open(point)) return std::nullopt;
  const double step = std::max(ground.frame.resolution / 8, 0.002);
  double shortest = below;
  const auto wall_along = [&](Point direction) {
    double away = step;
    while (away < shortest && ground.is_open(point + direction * away)) away += step;
    return point + direction * (away - step / 2);
  };
  std::optional<Polyline> chord;
  for (int i = 0; i < kChordDirections; ++i) {
    poll_cancel();
    const double angle = ground.frame.origin.yaw + std::numbers::pi * i / kChordDirections;
    const Point direction{std::cos(angle), std::sin(angle)};
    const Polyline tried{wall_along(direction), wall_along(direction * -1)};
    if (length(tried) >= shortest - step) continue;
    shortest = length(tried);
    chord = tried;
  }
  return chord;
}

std::optional<Doorway> find_doorway(const world::Link& link, const world::FloorLayout& layout,
                                    const Ground& ground) {
  if (!link.span.empty()) return Doorway{*world::stated_crossing(link), link.span};
  std::optional<Polyline> span = best_opening(link, layout, ground);
  if (!link.location && !span) return std::nullopt;
  const Point middle = link.location ? *link.location : (*span)[span->size() / 2];
  // Outlines that are drawn loosely may stop short of the jambs, so the line between those counts too.
  const std::optional<Polyline> chord =
      chord_between_walls(span ? nearest_point(Shape{{*span}}, middle) : middle, ground,
                          std::max(kWidestDoor, 4 * ground.frame.resolution));
  Doorway doorway{middle, {}};
  if (span) doorway.span.parts.push_back(*span);
  if (chord && (!span || length(*chord) <= length(*span) + kThickestWall))
    doorway.span.parts.push_back(*chord);
  return doorway;
}

Opening opening_in(const Shape& room, const world::Link& link, const Shape& other_room, double robot_radius) {
  const std::optional<Point> door = world::stated_crossing(link);
  if (!door) return {other_room, other_room.empty() ? 0 : gap_between(room, other_room) + kWallPiece};
  // A door of unknown width is taken to let the robot through.
  const double width = link.width.value_or(link.span.empty() ? std::max(1.0, 4 * robot_radius)
                                                             : length(link.span.parts.front()));
  return {{{{*door}}}, std::hypot(width / 2, distance(Shape{room.parts}, *door))};
}

Shape outline_stretches(const Shape& room, const std::vector<Opening>& openings, Stretch kind) {
  Shape stretches;
  for (const Polyline& ring : room.parts) {
    for (size_t i = 1; i < ring.size(); ++i) {
      const Point edge = ring[i] - ring[i - 1];
      const double wanted = openings.empty() ? 1 : std::ceil(norm(edge) / kWallPiece);
      const int pieces = static_cast<int>(std::min(wanted, kMostPiecesAnEdge));
      const auto along = [&](double piece) { return ring[i - 1] + edge * (piece / pieces); };
      bool joins_last = false;
      for (int piece = 0; piece < pieces; ++piece) {
        poll_cancel();
        const auto opens = [&](const Opening& way) {
          return distance(way.near, along(piece + 0.5)) < way.within;
        };
        const bool kept = std::ranges::any_of(openings, opens) == (kind == Stretch::door);
        if (kept && joins_last) stretches.parts.back()[1] = along(piece + 1);
        if (kept && !joins_last) stretches.parts.push_back({along(piece), along(piece + 1)});
        joins_last = kept;
      }
    }
  }
  return stretches;
}

}  // namespace errand::plan
