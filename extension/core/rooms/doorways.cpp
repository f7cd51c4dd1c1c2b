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

enum class Evidence {
  two_ends,  // both jambs are wall ends
  one_end,   // the wall that ends at `a` is carried on
  pinch,
};

struct Proposal {
  Doorway line;
  double doubt = 0;  // its width, stretched the more the weaker the evidence
  Evidence evidence = Evidence::two_ends;
};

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
void propose_ahead(const PlanImage& plan, const WallEnd& end, const Jambs& jambs,
                   std::vector<Proposal>& out) {
  const double limit = std::min(kSingleDoor + 1.2 * end.length, kOpenFront);
  const PlanImage::Hit hit = plan.cast_from_wall(end.tip, end.direction, limit);
  // One that meets no wall may yet meet a doorway.
  if (hit.pixel != end.tip) out.push_back({{end.tip, hit.pixel}, 1.1 * hit.range, Evidence::one_end});
  for (const Corner& corner : jambs.corners) {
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

// A pinch between a corner and whatever is nearest: a door in a thick wall, or a corridor's mouth.
void propose_pinch(const PlanImage& plan, const Corner& corner, std::vector<Proposal>& out) {
  constexpr int kRaysEachWay = 16;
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

bool pinch_is_doorway(const PlanImage& plan, const Doorway& line) {
  const auto [narrower, wider] = widening(plan, line);
  if (plan.metres(line.a, line.b) < kSingleDoor + plan.pixel_size() && narrower > 1.5 && wider > 2.5)
    return true;
  return narrower > 0.9 && (opens_into_hall(plan, line, 1) || opens_into_hall(plan, line, -1));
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

// Whether another doorway begins at the jamb. Two that lie in one line may share it, as a post.
bool jamb_taken(const PlanImage& plan, const std::vector<Proposal>& chosen, Point jamb, Point far_end) {
  return std::ranges::any_of(chosen, [&](const Proposal& proposal) {
    const Doorway& other = proposal.line;
    if (plan.metres(jamb, nearest_on_segment(jamb, other.a, other.b)) > kJambSize) return false;
    const Point away = (other.a + other.b) * 0.5 - jamb;
    return dot(away, unit(far_end - jamb)) >= -0.7 * norm(away);
  });
}

// Takes the proposals in turn, skipping those whose jamb is in use or that cross a chosen one.
std::vector<Proposal> choose(const std::vector<Proposal>& proposals, PlanImage& closed) {
  std::vector<Proposal> chosen;
  for (Proposal proposal : proposals) {
    poll_cancel();
    Doorway& line = proposal.line;
    if (jamb_taken(closed, chosen, line.a, line.b)) continue;
    if (proposal.evidence != Evidence::one_end) {
      if (jamb_taken(closed, chosen, line.b, line.a) || !in_sight(closed, line.a, line.b)) continue;
      if (proposal.evidence == Evidence::pinch && !pinch_is_doorway(closed, line)) continue;
    } else if (!closed.solid(line.b) || !in_sight(closed, line.a, line.b)) {
      const auto hit = closed.cast_from_wall(line.a, unit(line.b - line.a), closed.metres(line.a, line.b));
      if (!hit.found || hit.pixel == line.a) continue;
      line.b = hit.pixel;
    }
    closed.draw_wall(line.a, line.b);
    chosen.push_back(proposal);
  }
  return chosen;
}

// An early choice is dropped if later ones, which had no other way to go, account for its jambs.
void drop_needless(const PlanImage& plan, std::vector<Proposal>& chosen) {
  for (auto i = std::ssize(chosen) - 1; i >= 0; --i) {
    poll_cancel();
    const Proposal proposal = chosen[i];
    const Doorway& line = proposal.line;
    chosen.erase(chosen.begin() + i);
    const bool needless =
        jamb_taken(plan, chosen, line.a, line.b) &&
        (proposal.evidence == Evidence::one_end || jamb_taken(plan, chosen, line.b, line.a));
    if (!needless) chosen.insert(chosen.begin() + i, proposal);
  }
}

}  // namespace

std::vector<Doorway> find_doorways(const PlanImage& walls) {
  PlanImage closed(walls.pixels().clone(), walls.pixel_size());
  std::vector<Proposal> chosen = choose(propose(walls), closed);
  drop_needless(walls, chosen);

  closed = PlanImage(walls.pixels().clone(), walls.pixel_size());
  for (const Proposal& proposal : chosen) closed.draw_wall(proposal.line.a, proposal.line.b);
  std::vector<Doorway> doorways;
  for (const Proposal& proposal : chosen) {
    poll_cancel();
    if (widening(closed, proposal.line).second > 1.2) doorways.push_back(proposal.line);
  }
  return doorways;
}

}  // namespace errand::rooms
