// Releasing a booked way, piece by piece, as the robots that go first pass.

#include <algorithm>
#include <map>

#include "functions/fleet/reservations.h"
#include "functions/fleet/sessions.h"
#include "lib/base/error.h"
#include "pg/call.h"
#include "pg/lookup.h"

namespace errand::functions {
namespace {

using fleet::Way;
using world::Id;

// How far ahead a way is released: enough not to brake between two reports, and no more, since nobody can be
// planned across that part.
constexpr double kReleasedSeconds = 4;
constexpr double kLeastReleasedMetres = 2.5;
constexpr double kLongestDelay = 60;

int horizon_of(const Way& way) {
  const int end = way.goal >= way.released ? *way.goal : way.last();
  int point = way.reached;
  for (double left = std::max(kLeastReleasedMetres, kReleasedSeconds * way.speed); point < end && left > 0;
       ++point)
    left -= distance(way.points[point], way.points[point + 1]);
  return std::max(point, way.released);
}

struct Release {
  int point = 0;
  std::vector<Id> waits_for;
};

Release by_order_of_passage(Id floor, const Way& way) {
  static pg::Query progress(
      "SELECT robot_id, reached FROM errand.reservation JOIN errand.way USING (floor_id, robot_id) "
      "JOIN errand._live_sessions USING (robot_id) WHERE floor_id = $1 AND robot_id = ANY ($2)");
  Release release{horizon_of(way), {}};
  const auto matters = [&](const fleet::Dependency& on) {
    return on.at > way.released && on.at <= release.point;
  };
  std::vector<Id> others;
  for (const fleet::Dependency& on : way.dependencies) {
    if (matters(on)) others.push_back(on.other);
  }
  if (others.empty()) return release;
  std::map<Id, int64_t> reached;
  for (const pg::Row& row : progress.read({floor, others})) reached[row[0].integer()] = row[1].integer();
  for (const fleet::Dependency& on : way.dependencies) {
    if (matters(on) && reached.contains(on.other) && reached[on.other] < on.passed)
      release = {on.at - 1, {on.other}};
  }
  return release;
}

// The order of passage keeps booked ways apart, but only this check covers robots that book none.
void keep_off_reservations(Id floor, const Way& way, Release& release) {
  if (release.point == way.released) return;
  Box around;
  for (int point = way.released; point <= release.point; ++point) around.include(way.points[point]);
  for (const Reservation& other : reservations_on(floor, around.grown(way.radius + fleet::kGap))) {
    for (int point = way.released; point < release.point && other.robot != way.robot; ++point) {
      if (fleet::intrudes(way.points[way.reached], std::span(way.points).subspan(point, 2), other.held,
                          way.radius + other.radius + fleet::kGap))
        release = {point, {other.robot}};
    }
  }
}

}  // namespace

ERRAND_FUNCTION(errand_follow_way) {
  static pg::Query hold(
      "UPDATE errand.reservation SET held = $3, reached = $4, released = $5, delay = $6, waits_for = $7 "
      "WHERE floor_id = $1 AND robot_id = $2 AND (reached, released, delay, waits_for) <> ($4, $5, $6, $7)");
  static pg::Lookup poses("floor_id", "robot_pose", "robot_pose_pkey", "robot_id = $1");
  if (call.any_null(3) || call[4].null()) return;
  const pg::FreshSnapshot snapshot;
  const Id robot = callers_robot(call[0].text());
  const pg::Rows pose = poses.read({robot});
  if (!pose.empty()) lock_traffic(pose[0][0].integer());
  const pg::FreshSnapshot under_the_lock;
  require_lease(robot, call[0].text(), call[1].integer());
  if (pose.empty()) return;
  const Id floor = pose[0][0].integer();
  std::optional<StoredWay> own = booked_way(floor, robot);
  if (!own) return;
  Way& way = own->way;
  require(call[2].integer() <= way.released, "reached is beyond what has been released");
  require(call[4].real() >= 0, "delay must not be negative");
  way.reached = static_cast<int>(std::max<int64_t>(way.reached, call[2].integer()));

  Release release = by_order_of_passage(floor, way);
  keep_off_reservations(floor, way, release);
  if (release.point > way.reached) release.waits_for.clear();
  hold.write({floor, way.robot,
              line_wkb(std::span(way.points).subspan(way.reached, release.point - way.reached + 1)),
              way.reached, release.point, std::min(std::floor(call[4].real()), kLongestDelay),
              release.waits_for});
  call.add_row(
      {own->edition,
       call[3].integer_or_none() == own->edition ? std::nullopt : std::optional(line_wkb(way.points)),
       way.reached, release.point + 1, way.goal, release.waits_for});
}

}  // namespace errand::functions
