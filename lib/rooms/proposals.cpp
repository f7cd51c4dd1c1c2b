#include "lib/rooms/proposals.h"

#include <algorithm>
#include <array>
#include <optional>

#include "lib/base/cancel.h"
#include "lib/rooms/jambs.h"
#include "lib/rooms/vicinity.h"

namespace errand::rooms {
namespace {

constexpr double kSingleDoor = 1.3;
constexpr double kDoubleDoor = 2.5;
// The most that a wall is carried on to meet another, and the widest gap in one straight wall.
constexpr double kOpenFront = 3.3;
constexpr double kWallGap = 5.0;

// The width of the space a step or two to one side of the line, measured parallel to it.
double width_beside(const PlanImage& plan, const Doorway& line, double side) {
  const Point along = unit(line.b - line.a);
  const Point normal = left_of(along) * side;
  const Point middle = (line.a + line.b) * 0.5;
  const double depth = plan.cast(plan.moved(middle, normal, 1.5 * plan.pixel_size()), normal, 1.5).range;
  std::array<double, 5> widths{};
  for (size_t i = 0; i < widths.size(); ++i) {
    const Point at =
        plan.moved(middle, normal, plan.pixel_size() + depth * (0.3 + 0.15 * static_cast<double>(i)));
    widths[i] = plan.cast(at, along, kWallGap).range + plan.cast(at, along * -1, kWallGap).range;
  }
  std::ranges::sort(widths);
  return widths[widths.size() / 2];
}

bool points_at(const PlanImage& plan, const WallEnd& end, Point target) {
  const Point offset = (target - end.tip) * plan.pixel_size();
  const double ahead = dot(offset, end.direction);
  // A stub's direction is less sure than a long wall's.
  const double slack = end.length < 0.6 ? std::tan(degrees(20)) : std::tan(degrees(8));
  return ahead > 0 && std::abs(cross(offset, end.direction)) < 0.12 + slack * ahead;
}

// Two wall ends: a gap in one wall, the open corner of a room, or the open front of a bay.
void propose_between_ends(const PlanImage& plan, const WallEnd& a, const WallEnd& b,
                          std::vector<Proposal>& out) {
  const double gap = plan.metres(a.tip, b.tip);
  if (gap > kWallGap || gap == 0) return;
  const Point along = unit(b.tip - a.tip);
  if (points_at(plan, a, b.tip) && points_at(plan, b, a.tip)) {
    if (gap > kDoubleDoor && a.length + b.length < 0.7 * gap) return;
    if (in_sight(plan, a.tip, b.tip)) out.push_back({{a.tip, b.tip}, 0.6 * gap});
  } else if (gap < kDoubleDoor && dot(a.direction, along) > 0.4 && dot(b.direction, along) < -0.4) {
    if (in_sight(plan, a.tip, b.tip)) out.push_back({{a.tip, b.tip}, 1.3 * gap});
  } else if (gap > kSingleDoor && gap < kOpenFront && dot(a.direction, b.direction) > 0.9 &&
             std::abs(dot(a.direction + b.direction, along)) < 0.4 &&
             std::min(a.length, b.length) > 0.9 * gap) {
    if (in_sight(plan, a.tip, b.tip)) out.push_back({{a.tip, b.tip}, 1.1 * gap});
  }
}

// A wall carried on until it meets another. It aims for a corner that lies nearly ahead.
void propose_ahead(const PlanImage& plan, const WallEnd& end, const std::vector<Corner>& corners,
                   const Vicinity& vicinity, std::vector<Proposal>& out) {
  const double limit = std::min(kSingleDoor + 1.2 * end.length, kOpenFront);
  const PlanImage::Hit hit = plan.cast_from_wall(end.tip, end.direction, limit);
  // One that meets no wall may yet meet a doorway.
  if (hit.pixel != end.tip) out.push_back({{end.tip, hit.pixel}, 1.1 * hit.range, Evidence::one_end});
  for (const size_t i : vicinity.near(end.tip)) {
    const Corner& corner = corners[i];
    const double gap = plan.metres(end.tip, corner.tip);
    if (gap < kJambSize || gap > (hit.found ? hit.range - kJambSize : 1.2 * limit)) continue;
    if (points_at(plan, end, corner.tip) && in_sight(plan, end.tip, corner.tip)) {
      out.push_back({{end.tip, corner.tip}, gap, Evidence::one_end});
    }
  }
}

// Whether a hall, far wider and deeper than the line is long, begins on one side of it.
bool opens_into_hall(const PlanImage& plan, const Doorway& line, double side) {
  const double width = plan.metres(line.a, line.b);
  const Point along = unit(line.b - line.a);
  const Point normal = left_of(along) * side;
  const Point middle = (line.a + line.b) * 0.5;
  const double depth = std::max(2 * width, 3.5);
  if (plan.cast(plan.moved(middle, normal, kJambSize), normal, depth).found) return false;
  return std::ranges::all_of(std::array{0.5, 0.75, 1.0}, [&](double share) {
    const Point at = plan.moved(middle, normal, share * depth);
    return plan.cast(at, along, kWallGap).range + plan.cast(at, along * -1, kWallGap).range > 2.5 * width;
  });
}

// A pinch between a corner and whatever is nearest.
void propose_pinch(const PlanImage& plan, const Corner& corner, std::vector<Proposal>& out) {
  constexpr int kRaysEachWay = 22;
  std::optional<Doorway> line;
  double gap = kDoubleDoor;
  for (int ray = -kRaysEachWay; ray <= kRaysEachWay; ++ray) {
    const auto hit = plan.cast_from_wall(corner.tip, turned(corner.direction, degrees(4.0 * ray)), gap);
    const double range = plan.metres(corner.tip, hit.pixel);
    if (!hit.found || range < kJambSize / 2 || range >= gap) continue;
    line = Doorway{corner.tip, hit.pixel};
    gap = range;
  }
  if (line) out.push_back({*line, 0.5 + 1.5 * gap, Evidence::pinch});
}

}  // namespace

std::pair<double, double> widening(const PlanImage& plan, const Doorway& line) {
  const double width = plan.metres(line.a, line.b);
  return std::minmax({width_beside(plan, line, 1) / width, width_beside(plan, line, -1) / width});
}

bool in_sight(const PlanImage& plan, Point a, Point b) {
  const double gap = plan.metres(a, b);
  return plan.cast_from_wall(a, unit(b - a), gap).range > gap - kJambSize;
}

bool pinch_is_doorway(const PlanImage& plan, const Doorway& line) {
  const auto [narrower, wider] = widening(plan, line);
  const bool single = plan.metres(line.a, line.b) < kSingleDoor + plan.pixel_size();
  if (narrower > (single ? 1.5 : 2.5) && wider > 2.5) return true;
  return narrower > 0.9 && (opens_into_hall(plan, line, 1) || opens_into_hall(plan, line, -1));
}

std::vector<Proposal> propose_doorways(const PlanImage& walls) {
  const Jambs jambs = find_jambs(walls);
  std::vector<Proposal> proposals;
  Vicinity corners(walls, kWallGap);
  for (size_t i = 0; i < jambs.corners.size(); ++i) {
    poll_cancel();
    corners.add(i, jambs.corners[i].tip, jambs.corners[i].tip);
    propose_pinch(walls, jambs.corners[i], proposals);
  }
  Vicinity ends(walls, kWallGap);
  for (size_t i = 0; i < jambs.ends.size(); ++i) {
    poll_cancel();
    const WallEnd& end = jambs.ends[i];
    for (const size_t other : ends.near(end.tip))
      propose_between_ends(walls, end, jambs.ends[other], proposals);
    ends.add(i, end.tip, end.tip);
    propose_ahead(walls, end, jambs.corners, corners, proposals);
  }
  // A line across a corridor is as wide as the space on both sides. Real doors get the first pick.
  for (Proposal& proposal : proposals) {
    poll_cancel();
    proposal.doubt *= 1 + 2 / std::max(1.0, widening(walls, proposal.line).second);
  }
  std::ranges::stable_sort(proposals, {}, [](const Proposal& proposal) {
    poll_cancel();
    return proposal.doubt;
  });
  return proposals;
}

}  // namespace errand::rooms
