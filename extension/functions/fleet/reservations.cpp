#include "functions/fleet/reservations.h"

#include <algorithm>

#include "functions/world/names.h"
#include "lib/base/error.h"
#include "pg/backend.h"
#include "pg/call.h"
#include "pg/lookup.h"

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

#define ERRAND_BOOKING_COLUMNS "edition, points, last, goal, stay, speed, obstacles, at, after, passed"
#define ERRAND_PROGRESS_COLUMNS "reached, released, delay"

// `row` begins with the booking's columns, and `progress` has its own from `first` on.
void read_booking(const pg::Row& row, const pg::Row& progress, int first, StoredWay& stored) {
  fleet::Way& way = stored.way;
  stored.edition = row[0].integer();
  way.points = points_of(row[1].bytes());
  way.points.resize(std::clamp<int64_t>(row[2].integer() + 1, 0, std::ssize(way.points)));
  way.reached = static_cast<int>(progress[first].integer());
  way.released = static_cast<int>(progress[first + 1].integer());
  way.delay = progress[first + 2].real();
  way.goal = row[3].integer_or_none();
  way.stay = row[4].real();
  way.speed = row[5].real();
  if (!row[6].null()) stored.obstacles = points_of(row[6].bytes());
  const std::vector<int64_t> at = row[7].integers();
  const std::vector<int64_t> after = row[8].integers();
  const std::vector<int64_t> passed = row[9].integers();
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

bool is_asked_for_room(Id robot, Id floor) {
  return Neighbours(robot, floor).is_asked_for_room();
}

void lock_traffic(Id place) {
  // An older snapshot would miss the reservation that was made while this call waited for the lock.
  if (!pg::reads_committed()) {
    throw Error(Fault::wrong_state, "reservations need READ COMMITTED isolation",
                "Set default_transaction_isolation for the robots' logins with ALTER ROLE.");
  }
  pg::lock_until_commit("reservation", place);
}

std::vector<Reservation> reservations_on(Id floor, const std::optional<Box>& near) {
  static pg::Query query(
      "SELECT r.robot_id, b.radius, s.precedence, r.held, r.wanted" ERRAND_LIVE_RESERVATIONS
      "WHERE r.floor_id = $1 AND r.held && (SELECT ST_Expand(ST_MakeEnvelope($2, $3, $4, $5), max(radius)) "
      "FROM errand.robot) ORDER BY 1");
  constexpr double kAnywhere = 1e10;
  const Box box = near.value_or(Box{{}, {}}.grown(kAnywhere));
  std::vector<Reservation> found;
  for (const pg::Row& row : query.read({floor, box.low.x, box.low.y, box.high.x, box.high.y}))
    found.push_back(
        {row[0].integer(), row[1].real(), row[2].integer(), row[3].shape(), row[4].shape_or_empty()});
  return found;
}

std::optional<StoredWay> booked_way(Id floor, Id robot) {
  static pg::Lookup ways(ERRAND_BOOKING_COLUMNS, "way", "way_pkey", "floor_id = $1 AND robot_id = $2");
  static pg::Lookup reservations(ERRAND_PROGRESS_COLUMNS, "reservation", "reservation_pkey",
                                 "floor_id = $1 AND robot_id = $2");
  static pg::Lookup robots("radius", "robot", "robot_pkey", "id = $1");
  const pg::Rows booking = ways.read({floor, robot});
  if (booking.empty()) return std::nullopt;
  StoredWay stored;
  stored.way.robot = robot;
  stored.way.radius = robots.read({robot})[0][0].real();
  read_booking(booking[0], reservations.read({floor, robot})[0], 0, stored);
  return stored;
}

std::vector<StoredWay> ways_on(Id floor) {
  static pg::Query of_all(
      "SELECT " ERRAND_BOOKING_COLUMNS ", " ERRAND_PROGRESS_COLUMNS
      ", r.robot_id, b.radius, CASE WHEN w.edition IS NULL THEN r.held END, r.wanted" ERRAND_LIVE_RESERVATIONS
      "LEFT JOIN errand.way w USING (floor_id, robot_id) WHERE r.floor_id = $1 ORDER BY r.robot_id");
  constexpr int kProgress = 10;
  constexpr int kRobot = 13;
  std::vector<StoredWay> found;
  for (const pg::Row& row : of_all.read({floor})) {
    StoredWay& stored = found.emplace_back();
    fleet::Way& way = stored.way;
    way.robot = row[kRobot].integer();
    way.radius = row[kRobot + 1].real();
    stored.wanted = row[kRobot + 3].shape_or_empty();
    way.is_booked = !row[0].null();
    if (way.is_booked) {
      read_booking(row, row, kProgress, stored);
      continue;
    }
    const Polyline held = row[kRobot + 2].shape().parts.at(0);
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

ERRAND_FUNCTION(errand_lock_traffic) {
  lock_traffic(call[0].integer());
}

}  // namespace errand::functions
