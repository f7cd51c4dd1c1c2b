// Walls are carried on along their lines, as in ROSE2 (Luperto et al., 2022), but only from one face to the
// next.
#include "lib/rooms/wall_lines.h"

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/rooms/proposals.h"

namespace errand::rooms {
namespace {

// Lengths are in metres.
constexpr double kNarrowestGap = 0.5;  // less is a flaw in the wall
constexpr double kPlainDoor = 1.2;     // no corridor is so narrow, so the gap is a door whatever lies behind
constexpr double kWideDoor = 1.7;      // as of a lift: a door if the space behind is wider,
constexpr double kBehindWideDoor = 1.3;  // by this factor
constexpr double kNarrowestBay = 2.6;    // less may be the mouth of another corridor,
constexpr double kBayToCorridor = 1.4;   // as may less than this many widths of the corridor
constexpr double kWidestBay = 9.0;       // the span between a building's columns
constexpr double kWidestLane = 3.0;      // a wall with more floor in front of it is not a corridor's
constexpr double kLaneSlack = 0.4;       // by which a corridor's width varies
constexpr double kLaneSample = 2.0;      // a corridor's width is measured this far past the gap,
constexpr double kLaneStep = 0.25;       // at this spacing
constexpr double kLaneOffset = 0.4;      // someone who walks along the wall keeps this far from it,
constexpr double kLaneOverrun = 0.7;     // and gets this far past both ends of the gap
constexpr double kFarLane = 0.5;         // share of its width at which a corridor is clear too, unlike a door
constexpr double kSureFace = 1.0;        // one face must be so long to give the line its direction
constexpr double kWallStep = 0.3;        // a wall may go on this far to one side,
constexpr double kWallDrift = 0.04;      // and this share of the gap further, as maps bend
constexpr double kWallBend = degrees(12);  // the error in a short face's direction

// The nearest face that goes on where this one stops.
const WallFace* next_in_line(const PlanImage& plan, const WallFace& face, const WallFaces& faces,
                             const BucketGrid& starts) {
  const WallFace* next = nullptr;
  double least = kWidestBay;
  for (const size_t i : starts.near(face.b)) {
    const WallFace& other = faces.all()[i];
    const double gap = plan.metres(face.b, other.a);
    if (gap >= least || &other == &face || dot(face.direction(), other.direction()) < std::cos(kWallBend))
      continue;
    const Point along = face.pixels() > other.pixels() ? face.direction() : other.direction();
    const Point offset = other.a - face.b;
    if (dot(offset, along) < -2 ||
        std::abs(cross(offset, along)) * plan.pixel_size() > kWallStep + kWallDrift * gap)
      continue;
    next = &other;
    least = gap;
  }
  return next;
}

// The median width of the floor to the left of the line, between two distances from its start.
double lane_width(const PlanImage& plan, const Doorway& line, double from, double to) {
  const Point along = unit(line.b - line.a);
  std::vector<double> widths;
  for (int step = 0; from + step * kLaneStep < to; ++step) {
    const Point at =
        plan.moved(plan.moved(line.a, along, from + step * kLaneStep), left_of(along), kLaneOffset);
    widths.push_back(plan.solid(at) ? HUGE_VAL
                                    : kLaneOffset + plan.cast(at, left_of(along), kWidestLane).range);
  }
  std::ranges::sort(widths);
  return widths[widths.size() / 2];
}

bool can_walk_along(const PlanImage& plan, const Doorway& line, double offset) {
  const Point along = unit(line.b - line.a);
  const Point start = plan.moved(plan.moved(line.a, along, -kLaneOverrun), left_of(along), offset);
  return !plan.cast(start, along, plan.metres(line.a, line.b) + 2 * kLaneOverrun).found;
}

// Whether a corridor runs along the line, and is as wide there as before or after it.
bool is_front_of_bay(const PlanImage& plan, const Doorway& line) {
  const double gap = plan.metres(line.a, line.b);
  const double width = lane_width(plan, line, -kLaneSample, gap + kLaneSample);
  return width < kWidestLane && gap > kBayToCorridor * width &&
         can_walk_along(plan, line, kFarLane * width) &&
         std::min(lane_width(plan, line, -kLaneSample, 0), lane_width(plan, line, gap, gap + kLaneSample)) <
             width + kLaneSlack;
}

}  // namespace

std::vector<Doorway> gaps_in_wall_lines(const PlanImage& walls, const WallFaces& faces) {
  BucketGrid starts(walls, kWidestBay);
  for (size_t i = 0; i < faces.all().size(); ++i) starts.add(i, faces.all()[i].a, faces.all()[i].a);
  std::vector<Doorway> gaps;
  for (const WallFace& face : faces.all()) {
    poll_cancel();
    const WallFace* next = next_in_line(walls, face, faces, starts);
    if (next == nullptr || std::max(face.support, next->support) < kLongWall ||
        std::max(face.pixels(), next->pixels()) * walls.pixel_size() < kSureFace)
      continue;
    const Doorway open{face.b, next->a};
    const double gap = walls.metres(open.a, open.b);
    if (gap < kNarrowestGap || !can_walk_along(walls, open, kLaneOffset)) continue;
    // Both ends reach a pixel into the wall, which a fitted line may just miss.
    const Point along = unit(open.b - open.a);
    const Doorway line{open.a - along - left_of(along), open.b + along - left_of(along)};
    if (gap < kPlainDoor || (gap < kWideDoor && widening(walls, line).first > kBehindWideDoor) ||
        (gap > kNarrowestBay && is_front_of_bay(walls, open))) {
      gaps.push_back(line);
    }
  }
  return gaps;
}

}  // namespace errand::rooms
