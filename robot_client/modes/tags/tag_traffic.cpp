#include "robot_client/modes/tags/tag_traffic.h"

#include <algorithm>

#include "lib/fleet/way.h"

namespace errand::client {
namespace {

using tags::Ground;
using tags::Landmark;

// In tag spacings: enough for a diagonal hop and a missed read, so that the robot seldom has to ask for more.
constexpr double kMargin = 1.5;
// Metres, for the corners that lines cut and for rounding.
constexpr double kSlack = 0.03;
// Metres gained for each one driven, by a route that leaves a robot which is already too near.
constexpr double kLeavingSlope = 0.3;

// Refusals in a row after which robots count as knotted.
constexpr int kKnottedAfter = 4;

// A refuge is looked for on circles, from this many spacings to that many, each so much wider than the last.
constexpr double kNearestRefuge = 2;
constexpr double kFarthestRefuge = 80;
constexpr double kRefugeGrowth = 1.3;
constexpr int kRefugeBearings = 12;

}  // namespace

Ground TagTraffic::ground_around(const Landmark& at) const {
  const double margin = kMargin * at.spacing;
  return {at.at, std::max(margin, at.uid == strayed_from_ ? strayed_ : 0), {}, margin};
}

Polyline TagTraffic::line_over(const Ground& ground, Point first) const {
  return tags::line_over(ground, first, 2 * (robot_.profile().radius + fleet::kGap));
}

void TagTraffic::keep(Ground ground) {
  held_ = std::move(ground);
  robot_.session().keep_reserved(line_over(held_, held_.centre));
}

Ground TagTraffic::believed_ground(const Landmark& at) const {
  return {robot_.position(), at.spacing, {}, kMargin * at.spacing};
}

bool TagTraffic::is_wanted_by_a_stray(const Ground& ground) const {
  return std::ranges::any_of(neighbours(), [&](const api::Neighbour& other) {
    return other.precedence <= kBeforeAllTasks && asks_for_room(other, ground);
  });
}

void TagTraffic::stand(const Landmark& at, bool withdraw) {
  const bool had_route = !held_.route.empty();
  // In a knot there is no room for all that each might be on, so it holds only where it believes that it is.
  const bool is_knotted = refusals_ >= kKnottedAfter && is_wanted_by_a_stray(ground_around(at));
  keep(is_knotted ? believed_ground(at) : ground_around(at));
  if (withdraw && std::exchange(is_waiting_, false)) api::release_way(robot_.caller(), false);
  if (had_route) robot_.session().report_pose();
}

std::vector<api::Neighbour> TagTraffic::neighbours() const {
  return api::neighbours(robot_.caller(), robot_.whereabouts().value().floor_id);
}

double TagTraffic::room(Point centre, double radius, const api::Neighbour& other, const Shape& line) const {
  return distance(line, centre) - radius - robot_.profile().radius - other.radius - fleet::kGap;
}

bool TagTraffic::leads_clear_of(const Ground& ground, const api::Neighbour& other) const {
  const double now = room(ground.centre, ground.margin, other, other.held);
  return std::ranges::all_of(ground.route, [&](Point tag) {
    return room(tag, ground.margin, other, other.held) >=
           std::min(0.0, now + kLeavingSlope * distance(tag, ground.centre));
  });
}

bool TagTraffic::asks_for_room(const api::Neighbour& other, const Ground& ground) const {
  return !other.wanted.empty() && right_.yields_to(other.id, other.precedence) &&
         room(ground.centre, ground.radius, other, other.wanted) < kSlack;
}

// reserve_way lets a leg stay as near to another robot as its first point is. Starting it on the near edge of
// the robot's ground frees robots that stand too close, and starting it on the far edge allows nothing.
std::vector<api::Id> TagTraffic::reserve(const Ground& ground, int64_t precedence, bool is_setting_out) {
  if (!robot_.whereabouts()) throw TaskFailed("nobody knows where the robot is");
  const std::vector<api::Neighbour> others = neighbours();
  Point first = ground.centre;
  const auto nearest = std::ranges::min_element(
      others, {}, [&](const api::Neighbour& other) { return room(ground.centre, 0, other, other.held); });
  if (nearest != others.end()) {
    const bool leaves = is_setting_out && std::ranges::all_of(others, [&](const api::Neighbour& other) {
                          return leads_clear_of(ground, other);
                        });
    const Pose towards{first.x, first.y, bearing(first, nearest_point(nearest->held, first))};
    first = towards.to_parent(Point{leaves ? ground.radius : -ground.radius, 0});
  }
  std::vector<api::Id> blockers = api::reserve_way(robot_.caller(), robot_.whereabouts().value().floor_id,
                                                   line_over(ground, first), precedence, std::nullopt);
  is_waiting_ = !blockers.empty();
  refusals_ = is_waiting_ ? refusals_ + 1 : 0;
  if (!is_waiting_) keep(ground);
  return blockers;
}

std::vector<api::Id> TagTraffic::reserve_route(const Landmark& at, const Polyline& route,
                                               int64_t precedence) {
  Ground ground = ground_around(at);
  ground.route = {at.at};
  ground.route.insert(ground.route.end(), route.begin() + (route.front() == at.at ? 1 : 0), route.end());
  std::vector<api::Id> blockers = reserve(ground, precedence, true);
  if (!blockers.empty()) stand(at, false);
  return blockers;
}

bool TagTraffic::hold(const Landmark& at, double within) {
  if (at.uid != strayed_from_ || within < strayed_) strayed_ = 0;
  strayed_from_ = at.uid;
  Ground ground = ground_around(at);
  const auto on_route = std::ranges::find(held_.route, at.at);
  ground.route.assign(on_route == held_.route.end() ? held_.route.begin() : on_route, held_.route.end());
  bool keeps_route = true;
  if (on_route != held_.route.end() && held_.centre != at.at && within <= held_.margin) {
    keep(ground);
  } else if (held_.centre != at.at || within > held_.radius) {
    ground.radius = std::max(ground.margin, within + at.spacing / 4);
    RightOfWay waiting = right_;
    waiting.renew_patience();
    for (std::vector<api::Id> blockers; !(blockers = reserve(ground, kBeforeAllTasks)).empty();
         right_.wait_a_moment()) {
      waiting.check_patience(blockers);
      keeps_route &= ground.route.empty();
      ground.route.clear();
      stand(at, false);
      // Two that each need more room would wait for ever. One then goes by its belief, a step at a time.
      if (is_wanted_by_a_stray(ground_around(at)) &&
          reserve(believed_ground(at), kBeforeAllTasks - 1).empty())
        break;
    }
  }
  strayed_ = within;
  return keeps_route;
}

std::optional<TagTraffic::Refuge> TagTraffic::refuge(const Landmark& at) {
  if (!robot_.whereabouts()) return std::nullopt;
  const std::vector<api::Neighbour> others = neighbours();
  Ground ground = ground_around(at);
  std::optional<Refuge> best;
  for (const api::Neighbour& other : others) {
    if (asks_for_room(other, ground))
      best = {at.at, std::min(other.precedence - 1, best ? best->precedence : INT64_MAX)};
  }
  if (!best) return std::nullopt;

  const auto is_free = [&](Point spot) {
    return std::ranges::none_of(others, [&](const api::Neighbour& other) {
      return room(spot, ground.margin, other, other.held) < kSlack ||
             asks_for_room(other, {spot, ground.margin + kSlack, {}, 0});
    });
  };
  for (double far = kNearestRefuge; far <= kFarthestRefuge; far *= kRefugeGrowth) {
    for (int turn = 0; turn < kRefugeBearings; ++turn) {
      const Pose towards{at.at.x, at.at.y, 2 * std::numbers::pi * turn / kRefugeBearings};
      const Point spot = towards.to_parent(Point{far * at.spacing, 0});
      if (!is_free(spot)) continue;
      ground.route.clear();
      for (const api::FloorTag& tag :
           api::plan_tag_drive(robot_.caller(), spot, robot_.whereabouts().value().pose,
                               at.uid.empty() ? std::nullopt : std::optional(at.uid)))
        ground.route.push_back(tag.at);
      // A spot beyond the last tags may lead back to its own, where it would hold as much as it does now.
      if (ground.route.empty() || ground.route.back() == at.at || !is_free(ground.route.back())) continue;
      if (std::ranges::all_of(others,
                              [&](const api::Neighbour& other) { return leads_clear_of(ground, other); }))
        return Refuge{ground.route.back(), best->precedence};
      // If no way is clear, whoever bars the shortest is asked in turn.
      if (best->at == at.at) best->at = ground.route.back();
    }
    robot_.session().keep_alive();
  }
  return best;
}

}  // namespace errand::client
