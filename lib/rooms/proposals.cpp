// Doorways from the ends of walls, and from constrictions: the critical lines of Thrun (1998), found from
// corners instead of the Voronoi diagram.
#include "lib/rooms/proposals.h"

#include <algorithm>
#include <array>
#include <optional>

#include "lib/base/cancel.h"
#include "lib/rooms/bucket_grid.h"
#include "lib/rooms/jambs.h"

namespace errand::rooms {
namespace {

// Lengths are in metres.
constexpr double kSingleDoor = 1.3;  // the widest with one leaf
constexpr double kDoubleDoor = 2.5;  // and with two
constexpr double kOpenFront =
    3.3;  // the width of an office: the most that a wall is carried on to meet another
constexpr double kWallGap = 5.0;       // the widest gap between the ends of one wall
constexpr double kCarry = 1.2;         // a wall is carried on by a door and this many times its length
constexpr double kWallPerGap = 0.7;    // a gap wider than any door needs this share of its width in wall
constexpr double kBayDepth = 0.9;      // in widths; a shallower bay is an alcove
constexpr double kStepPastDoor = 1.5;  // the space beside a doorway is measured this far from it

// A wall end aims this well. A stub's direction is less sure than a long wall's.
constexpr double kLongestStub = 0.6;
constexpr double kStubAim = degrees(20);
constexpr double kWallAim = degrees(8);
constexpr double kJambOffset = 0.12;  // half a wall's thickness
// Cosines: of two walls that are parallel, and of one that leans towards a line instead of standing square on
// it.
constexpr double kParallel = 0.9;
constexpr double kLeaning = 0.4;

// What a metre of doorway costs, by how often such a line is no doorway.
constexpr double kCostInOneWall = 0.6;
constexpr double kCostAhead = 1.1;
constexpr double kCostOfOpenCorner = 1.3;
constexpr double kCostOfConstriction = 1.5;
constexpr double kConstrictionHandicap = 0.5;  // added, since the narrowest are mostly between furniture
constexpr double kCostAcrossCorridor = 2;      // times more, for a line that narrows nothing
constexpr double kCostOfDoubt = 3;             // times as much

// How many times wider than a constriction a room is, and a closet behind a single door.
constexpr double kRoomWidening = 2.5;
constexpr double kClosetWidening = 1.5;
constexpr double kCorridorWidening = 0.9;  // a corridor is as wide as its mouth, give or take
constexpr double kShallowestHall = 3.5;    // deeper than a crossing corridor is wide

constexpr double kThinWall = 0.34;       // no desk or cupboard is so shallow
constexpr double kThickPartition = 0.4;  // anything thicker that stops short of a wall is furniture
constexpr double kWidestAtStub = 1.5;    // a single door with its frame
// The least share of wall face around a doorway's jambs, and around a lone jamb that faces a flat wall.
constexpr double kTidyJambs = 0.7;
constexpr double kTidyLoneJamb = 0.8;
constexpr double kTidyFrame = 0.4;       // two wall ends a door apart are good evidence by themselves
constexpr double kWidestDoubtful = 1.8;  // wider gaps in clutter are just floor

// The width of the space a step or two to one side of the line, measured parallel to it.
double width_beside(const PlanImage& plan, const Doorway& line, double side) {
  const Point along = unit(line.b - line.a);
  const Point normal = left_of(along) * side;
  const Point middle = (line.a + line.b) * 0.5;
  const double depth =
      plan.cast(plan.moved(middle, normal, 1.5 * plan.pixel_size()), normal, kStepPastDoor).range;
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
  const double slack = std::tan(end.length < kLongestStub ? kStubAim : kWallAim);
  return ahead > 0 && std::abs(cross(offset, end.direction)) < kJambOffset + slack * ahead;
}

// Two wall ends: a gap in one wall, the open corner of a room, or the open front of a bay.
void propose_between_ends(const PlanImage& plan, const WallEnd& a, const WallEnd& b,
                          std::vector<Proposal>& out) {
  const double gap = plan.metres(a.tip, b.tip);
  if (gap > kWallGap || gap == 0) return;
  const Point along = unit(b.tip - a.tip);
  const auto propose = [&](double cost) {
    if (!in_sight(plan, a.tip, b.tip)) return;
    out.push_back({{a.tip, b.tip}, cost * gap, Evidence::two_ends, std::min(a.thickness, b.thickness)});
  };
  if (points_at(plan, a, b.tip) && points_at(plan, b, a.tip)) {
    if (gap <= kDoubleDoor || a.length + b.length >= kWallPerGap * gap) propose(kCostInOneWall);
  } else if (gap < kDoubleDoor && dot(a.direction, along) > kLeaning && dot(b.direction, along) < -kLeaning) {
    propose(kCostOfOpenCorner);
  } else if (gap > kSingleDoor && gap < kOpenFront && dot(a.direction, b.direction) > kParallel &&
             std::abs(dot(a.direction + b.direction, along)) < kLeaning &&
             std::min(a.length, b.length) > kBayDepth * gap) {
    propose(kCostAhead);
  }
}

// A wall carried on until it meets another. It aims for a corner that lies nearly ahead.
void propose_ahead(const PlanImage& plan, const WallEnd& end, const std::vector<Corner>& corners,
                   const BucketGrid& buckets, std::vector<Proposal>& out) {
  const double limit = std::min(kSingleDoor + kCarry * end.length, kOpenFront);
  const PlanImage::Hit hit = plan.cast_from_wall(end.tip, end.direction, limit);
  // One that meets no wall may yet meet a doorway.
  if (hit.pixel != end.tip)
    out.push_back({{end.tip, hit.pixel}, kCostAhead * hit.range, Evidence::one_end, end.thickness});
  for (const size_t i : buckets.near(end.tip)) {
    const Corner& corner = corners[i];
    const double gap = plan.metres(end.tip, corner.tip);
    if (gap < kJambSize || gap > (hit.found ? hit.range - kJambSize : kCarry * limit)) continue;
    if (points_at(plan, end, corner.tip) && in_sight(plan, end.tip, corner.tip)) {
      out.push_back({{end.tip, corner.tip}, gap, Evidence::one_end, end.thickness});
    }
  }
}

// Whether a hall, far wider and deeper than the line is long, begins on one side of it.
bool opens_into_hall(const PlanImage& plan, const Doorway& line, double side) {
  const double width = plan.metres(line.a, line.b);
  const Point along = unit(line.b - line.a);
  const Point normal = left_of(along) * side;
  const Point middle = (line.a + line.b) * 0.5;
  const double depth = std::max(2 * width, kShallowestHall);
  if (plan.cast(plan.moved(middle, normal, kJambSize), normal, depth).found) return false;
  return std::ranges::all_of(std::array{0.75, 1.0}, [&](double share) {
    const Point at = plan.moved(middle, normal, share * depth);
    return plan.cast(at, along, kWallGap).range + plan.cast(at, along * -1, kWallGap).range >
           kRoomWidening * width;
  });
}

// A constriction between a corner and whatever is nearest.
void propose_constriction(const PlanImage& plan, const Corner& corner, std::vector<Proposal>& out) {
  constexpr int kRaysEachWay = 22;  // just short of a right angle
  constexpr double kRaySpacing = degrees(4);
  std::optional<Doorway> line;
  double gap = kDoubleDoor;
  for (int ray = -kRaysEachWay; ray <= kRaysEachWay; ++ray) {
    const auto hit = plan.cast_from_wall(corner.tip, turned(corner.direction, kRaySpacing * ray), gap);
    const double range = plan.metres(corner.tip, hit.pixel);
    if (!hit.found || range < kJambSize / 2 || range >= gap) continue;
    line = Doorway{corner.tip, hit.pixel};
    gap = range;
  }
  if (line)
    out.push_back(
        {*line, kConstrictionHandicap + kCostOfConstriction * gap, Evidence::constriction, std::nullopt});
}

// A doorway is set in a long wall, or in a thin and tidy one.
Barrier judge(const PlanImage& plan, const WallFaces& faces, const Proposal& proposal) {
  const Point a = proposal.line.a;
  const Point b = proposal.line.b;
  const double support = std::max(faces.support(a, b), faces.support(b, a));
  if (proposal.evidence == Evidence::one_end && plan.metres(a, b) > kWidestAtStub + kCarry * support)
    return Barrier::doubtful;
  const bool thin = proposal.thickness.value_or(HUGE_VAL) <= kThinWall;
  const bool framed = thin && proposal.evidence == Evidence::two_ends && plan.metres(a, b) < kSingleDoor;
  if (faces.runs_past(b)) {
    // A row of desks is long too, and leaves just such a gap to the wall.
    if (proposal.thickness.value_or(0) > kThickPartition || faces.share_around(a, a) < kTidyLoneJamb)
      return Barrier::doubtful;
  } else if (support >= kLongWall) {
    return Barrier::wall;
  } else if (faces.share_around(a, b) < (framed ? kTidyFrame : kTidyJambs)) {
    return Barrier::doubtful;
  }
  return thin ? Barrier::wall : Barrier::narrowing;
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

bool constriction_is_doorway(const PlanImage& plan, const Doorway& line) {
  const auto [narrower, wider] = widening(plan, line);
  const bool single = plan.metres(line.a, line.b) < kSingleDoor + plan.pixel_size();
  if (narrower > (single ? kClosetWidening : kRoomWidening) && wider > kRoomWidening) return true;
  return narrower > kCorridorWidening && (opens_into_hall(plan, line, 1) || opens_into_hall(plan, line, -1));
}

std::vector<Proposal> propose_doorways(const PlanImage& walls, const WallFaces& faces) {
  const Jambs jambs = find_jambs(walls);
  std::vector<Proposal> proposals;
  BucketGrid corners(walls, kWallGap);
  for (size_t i = 0; i < jambs.corners.size(); ++i) {
    poll_cancel();
    corners.add(i, jambs.corners[i].tip, jambs.corners[i].tip);
    propose_constriction(walls, jambs.corners[i], proposals);
  }
  BucketGrid ends(walls, kWallGap);
  for (size_t i = 0; i < jambs.ends.size(); ++i) {
    poll_cancel();
    const WallEnd& end = jambs.ends[i];
    for (const size_t other : ends.near(end.tip))
      propose_between_ends(walls, end, jambs.ends[other], proposals);
    ends.add(i, end.tip, end.tip);
    propose_ahead(walls, end, jambs.corners, corners, proposals);
  }
  for (Proposal& proposal : proposals) {
    poll_cancel();
    proposal.line.kind = judge(walls, faces, proposal);
    if (proposal.line.kind == Barrier::doubtful) proposal.cost *= kCostOfDoubt;
    // A line across a corridor is as wide as the space on both sides. Real doors get the first pick.
    proposal.cost *= 1 + kCostAcrossCorridor / std::max(1.0, widening(walls, proposal.line).second);
  }
  std::erase_if(proposals, [&](const Proposal& proposal) {
    return proposal.line.kind == Barrier::doubtful &&
           walls.metres(proposal.line.a, proposal.line.b) > kWidestDoubtful;
  });
  std::ranges::stable_sort(proposals, {}, [](const Proposal& proposal) {
    poll_cancel();
    return proposal.cost;
  });
  return proposals;
}

}  // namespace errand::rooms
