#include "functions/fleet/reservations.h"

#include <algorithm>

#include "functions/world/names.h"
#include "lib/base/error.h"
#include "pg/call.h"
#include "pg/query.h"

namespace errand::functions {
namespace {

using world::Id;

// A stored line may be anything, and is walked in steps.
constexpr double kLongestHeldLine = 10'000;

#define ERRAND_LIVE_RESERVATIONS                                                                            \
  " FROM errand.reservation r JOIN errand._live_sessions s USING (robot_id) JOIN errand.robot b ON b.id = " \
  "r.robot_id "

Polyline points_of(pg::Bytes wkb) {
  Polyline points;
  for (const Polyline& part : shape_from_wkb(wkb).parts)
    points.insert(points.end(), part.begin(), part.end());
  return points;
}

void read_booking(const pg::Row& row, StoredWay& stored) {
  fleet::Way& way = stored.way;
  stored.edition = row[7].integer();
  way.points = points_of(row[8].bytes());
  way.points.resize(std::clamp<int64_t>(row[9].integer() + 1, 0, std::ssize(way.points)));
  way.reached = static_cast<int>(row[4].integer());
  way.released = static_cast<int>(row[5].integer());
  way.delay = row[6].real();
  way.goal = row[10].integer_or_none();
  way.stay = row[11].real();
  way.speed = row[12].real();
  if (!row[13].null()) stored.obstacles = points_of(row[13].bytes());
  const std::vector<int64_t> at = row[14].integers();
  const std::vector<int64_t> after = row[15].integers();
  const std::vector<int64_t> passed = row[16].integers();
  const bool is_whole = way.reached >= 0 && way.reached <= way.released && way.released <= way.last() &&
                        way.goal.value_or(0) >= 0 && way.goal.value_or(0) <= way.last() &&
                        way.speed >= 0.01 && way.stay >= 0 && way.stay < 1e6 && way.delay >= 0 &&
                        way.delay < 1e6 && at.size() == after.size() && at.size() == passed.size() &&
                        std::ranges::is_sorted(at);
  if (!is_whole)
    throw Error(Fault::damaged_data, "a row of errand.way is damaged", "Delete it; its robot books again.");
  for (size_t i = 0; i < at.size(); ++i)
    way.dependencies.push_back({static_cast<int>(at[i]), after[i], static_cast<int>(passed[i])});
}

struct Neighbours {
  Reservation own;
  std::vector<Reservation> others;

  Neighbours(Id me, Id floor) : others(reservations_on(floor)) {
    static pg::Query session(
        "SELECT radius, precedence FROM errand.robot JOIN errand.robot_session ON robot_id = id WHERE id = "
        "$1");
    const pg::Rows rows = session.read({me});
    own = {me, rows[0][0].real(), rows[0][1].integer(), {}, {}};
    if (const auto found = std::ranges::find(others, me, &Reservation::robot); found != others.end()) {
      own = *found;
      others.erase(found);
    }
  }

  double keep_off(const Reservation& other) const { return own.radius + other.radius + fleet::kGap; }
  bool is_wanted(const Reservation& other, const Polyline& line, double margin = 0) const {
    if (other.wanted.empty() ||
        std::pair(other.precedence, other.robot) > std::pair(own.precedence, own.robot))
      return false;
    for (size_t i = 1; i < line.size(); ++i) {
      if (distance(other.wanted, line[i - 1], line[i]) <= keep_off(other) + margin) return true;
    }
    return false;
  }
  bool is_asked_for_room() const {
    constexpr double kMargin = 0.01;
    return !own.held.empty() && std::ranges::any_of(others, [&](const Reservation& other) {
      return is_wanted(other, own.held.parts[0], kMargin);
    });
  }
};

}  // namespace

Polyline line_in(const pg::Field& geometry) {
  Shape shape = geometry.shape();
  require(!shape.empty(), "a way must not be empty");
  return std::move(shape.parts[0]);
}

std::vector<Reservation> reservations_on(Id floor, const std::optional<Box>& near) {
  static pg::Query query(
      "SELECT r.robot_id, b.radius, s.precedence, r.held, r.wanted" ERRAND_LIVE_RESERVATIONS
      "WHERE r.floor_id = $1 AND ST_Expand(r.held, b.radius) && ST_MakeEnvelope($2, $3, $4, $5) ORDER BY 1");
  constexpr double kAnywhere = 1e10;
  const Box box = near.value_or(Box{{}, {}}.grown(kAnywhere));
  std::vector<Reservation> found;
  for (const pg::Row& row : query.read({floor, box.low.x, box.low.y, box.high.x, box.high.y}))
    found.push_back(
        {row[0].integer(), row[1].real(), row[2].integer(), row[3].shape(), row[4].shape_or_empty()});
  return found;
}

std::vector<StoredWay> ways_on(Id floor, std::optional<Id> robot) {
#define ERRAND_WAYS                                                                                 \
  "SELECT r.robot_id, b.radius, CASE WHEN w.edition IS NULL THEN r.held END, r.wanted, r.reached, " \
  "r.released, r.delay, "                                                                           \
  "w.edition, w.points, w.last, w.goal, w.stay, w.speed, w.obstacles, w.at, w.after, "              \
  "w.passed" ERRAND_LIVE_RESERVATIONS                                                               \
  "LEFT JOIN errand.way w USING (floor_id, robot_id) WHERE r.floor_id = $1"
  static pg::Query of_all(ERRAND_WAYS " ORDER BY 1");
  static pg::Query of_one(ERRAND_WAYS " AND r.robot_id = $2");
  std::vector<StoredWay> found;
  for (const pg::Row& row : robot ? of_one.read({floor, *robot}) : of_all.read({floor})) {
    StoredWay& stored = found.emplace_back();
    fleet::Way& way = stored.way;
    way.robot = row[0].integer();
    way.radius = row[1].real();
    stored.wanted = row[3].shape_or_empty();
    way.is_booked = !row[7].null();
    if (way.is_booked) {
      read_booking(row, stored);
      continue;
    }
    const Polyline held = row[2].shape().parts.at(0);
    way.points = densified(held, std::max(fleet::kLongestStep, length(held) / kLongestHeldLine));
    way.released = way.last();
    way.speed = 1;
  }
  return found;
}

ERRAND_FUNCTION(errand_in_the_way_of) {
  const Id floor = call[1].integer();
  const Neighbours around(call[0].integer(), floor);
  const Polyline leg = line_in(call[2]);
  // A robot that is about to arrive by lift does not stand anywhere here yet.
  constexpr Point kFarAway{1e12, 1e12};
  const Point start = robot_with_id(around.own.robot).floor == floor ? leg.front() : kFarAway;
  // Nobody enters a way that a robot with precedence is waiting for, but who is on it may drive along it to
  // get off.
  const Polyline entered = around.is_asked_for_room() ? Polyline{leg.back(), leg.back()} : leg;
  std::vector<Id> blockers;
  for (const Reservation& other : around.others) {
    if (fleet::intrudes(start, leg, other.held, around.keep_off(other)) || around.is_wanted(other, entered))
      blockers.push_back(other.robot);
  }
  call.result(blockers);
}

ERRAND_FUNCTION(errand_is_asked_for_room) {
  call.result(Neighbours(call[0].integer(), call[1].integer()).is_asked_for_room());
}

}  // namespace errand::functions
