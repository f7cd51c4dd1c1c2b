#include "core/rooms/doorways.h"

#include <algorithm>
#include <array>
#include <optional>

#include "core/base/cancel.h"
#include "core/rooms/jambs.h"

namespace errand::rooms {
namespace {

constexpr double kSingleDoor = 1.3;
constexpr double kDoubleDoor = 2.5;
// The most that a wall is carried on to meet another, and the widest gap in one straight wall.
constexpr double kOpenFront = 3.3;
constexpr double kWallGap = 5.0;
// Two doorways that meet within this distance share a jamb.
constexpr double kJambSize = 0.3;

struct Proposal {
  Doorway line;
  double doubt = 0;  // its width, stretched the more the weaker the evidence
  bool carries_wall_on = false;
};

// The width of the space a step or two to one side of the line, measured parallel to it.
double width_beside(const PlanImage& plan, const Doorway& line, double side) {
  const Point along = unit(line.b - line.a);
  const Point normal = left_of(along) * side;
  const Point middle = (line.a + line.b) * 0.5;
  const double depth = plan.cast(plan.moved(middle, normal, 1.5 * plan.pixel_size()), normal, 1.5).range;
  std::array<double, 5> widths{};
  for (size_t i = 0; i < widths.size(); ++i) {
    const Point at = plan.moved(middle, normal, plan.pixel_size() + depth * (0.3 + 0.15 * static_cast<double>(i)));
    widths[i] = plan.cast(at, along, kWallGap).range + plan.cast(at, along * -1, kWallGap).range;
  }
  std::ranges::sort(widths);
  return widths[widths.size() / 2];
}

// How many times wider than the line the space is, on its narrower and its wider side.
std::pair<double, double> widening(const PlanImage& plan, const Doorway& line) {
  const double width = plan.metres(line.a, line.b);
  return std::minmax({width_beside(plan, line, 1) / width, width_beside(plan, line, -1) / width});
}

bool in_sight(const PlanImage& plan, Point a, Point b) {
  const double gap = plan.metres(a, b);
  return plan.cast_from_wall(a, unit(b - a), gap).range > gap - kJambSize;
}

bool points_at(const PlanImage& plan, const WallEnd& end, Point target) {
  const Point offset = (target - end.tip) * plan.pixel_size();
  const double ahead = dot(offset, end.direction);
  // A stub's direction is less sure than a long wall's.
  const double slack = std::tan(degrees(end.length < 0.6 ? 20 : 8));
  return ahead > 0 && std::abs(cross(offset, end.direction)) < 0.12 + slack * ahead;
}

// Two wall ends: a gap in one wall, or the open corner of a room.
void propose_between_ends(const PlanImage& plan, const WallEnd& a, const WallEnd& b, std::vector<Proposal>& out) {
  const double gap = plan.metres(a.tip, b.tip);
  if (gap > kWallGap || gap == 0) return;
  const Point along = unit(b.tip - a.tip);
  if (points_at(plan, a, b.tip) && points_at(plan, b, a.tip)) {
    if (gap > kDoubleDoor && a.length + b.length < 0.7 * gap) return;
    if (in_sight(plan, a.tip, b.tip)) out.push_back({{a.tip, b.tip}, 0.6 * gap});
  } else if (gap < kDoubleDoor && dot(a.direction, along) > 0.4 && dot(b.direction, along) < -0.4) {
    if (in_sight(plan, a.tip, b.tip)) out.push_back({{a.tip, b.tip}, 1.3 * gap});
  }
}

// A wall carried on until it meets another. It aims for a corner that lies nearly ahead.
void propose_ahead(const PlanImage& plan, const WallEnd& end, const Jambs& jambs, std::vector<Proposal>& out) {
  const double limit = std::clamp(2.0 * end.length, kSingleDoor, kOpenFront);
  const PlanImage::Hit hit = plan.cast_from_wall(end.tip, end.direction, limit);
  if (hit.found && hit.pixel != end.tip) out.push_back({{end.tip, hit.pixel}, 1.1 * hit.range, true});
  for (const Corner& corner : jambs.corners) {
    const double gap = plan.metres(end.tip, corner.tip);
    if (gap < kJambSize || gap > std::min(limit, hit.range - kJambSize)) continue;
    if (points_at(plan, end, corner.tip) && in_sight(plan, end.tip, corner.tip)) {
      out.push_back({{end.tip, corner.tip}, gap, true});
    }
  }
}

// A door-sized pinch between a corner and whatever is nearest, with open space on both sides.
void propose_pinch(const PlanImage& plan, const Corner& corner, std::vector<Proposal>& out) {
  constexpr int kRays = 21;
  std::array<PlanImage::Hit, kRays> hits;
  for (int i = 0; i < kRays; ++i) {
    const Point direction = turned(corner.direction, degrees(7.5) * (i - (kRays - 1) / 2.0));
    hits[i] = plan.cast_from_wall(corner.tip, direction, kSingleDoor + plan.pixel_size());
    if (hits[i].found) hits[i].range = plan.metres(corner.tip, hits[i].pixel);
  }
  const auto* const nearest = std::ranges::min_element(hits, {}, [](const PlanImage::Hit& hit) {
    return hit.found && hit.range > 0.15 ? hit.range : HUGE_VAL;
  });
  if (!nearest->found || nearest->range <= 0.15) return;
  const Doorway line{corner.tip, nearest->pixel};
  const auto [narrower, wider] = widening(plan, line);
  if (narrower > 1.5 && wider > 2.5) out.push_back({line, 0.5 + 1.5 * nearest->range});
}

std::vector<Proposal> propose(const PlanImage& walls) {
  const Jambs jambs = find_jambs(walls);
  std::vector<Proposal> proposals;
  for (size_t i = 0; i < jambs.ends.size(); ++i) {
    poll_cancel();
    for (size_t j = 0; j < i; ++j) propose_between_ends(walls, jambs.ends[i], jambs.ends[j], proposals);
    propose_ahead(walls, jambs.ends[i], jambs, proposals);
  }
  for (const Corner& corner : jambs.corners) {
    poll_cancel();
    propose_pinch(walls, corner, proposals);
  }
  // A line across a corridor is as wide as the space on both sides. Real doors get the first pick.
  for (Proposal& proposal : proposals) {
    poll_cancel();
    proposal.doubt *= 1 + 2 / std::max(1.0, widening(walls, proposal.line).second);
  }
  std::ranges::stable_sort(proposals, {}, &Proposal::doubt);
  return proposals;
}

}  // namespace

std::vector<Doorway> find_doorways(const PlanImage& walls) {
  PlanImage closed(walls.pixels().clone(), walls.pixel_size());
  std::vector<Doorway> doorways;
  // A jamb serves one doorway, or two that lie in one line.
  const auto taken = [&](Point jamb, Point far_end) {
    return std::ranges::any_of(doorways, [&](const Doorway& other) {
      if (walls.metres(jamb, nearest_on_segment(jamb, other.a, other.b)) > kJambSize) return false;
      const Point away = (other.a + other.b) * 0.5 - jamb;
      return dot(away, unit(far_end - jamb)) >= -0.7 * norm(away);
    });
  };
  for (const Proposal& proposal : propose(walls)) {
    poll_cancel();
    Doorway line = proposal.line;
    const double gap = walls.metres(line.a, line.b);
    const bool crack = gap < kJambSize;
    if (!crack && (taken(line.a, line.b) || (!proposal.carries_wall_on && taken(line.b, line.a)))) continue;
    if (!crack && !in_sight(closed, line.a, line.b)) {
      if (!proposal.carries_wall_on) continue;
      line.b = closed.cast_from_wall(line.a, unit(line.b - line.a), gap).pixel;
      if (line.b == line.a) continue;
    }
    closed.draw_wall(line.a, line.b);
    doorways.push_back(line);
  }
  std::erase_if(doorways, [&](const Doorway& line) {
    poll_cancel();
    return walls.metres(line.a, line.b) > kJambSize && widening(closed, line).second < 1.2;
  });
  return doorways;
}

}  // namespace errand::rooms
