// What a robot's client and the database tell each other every second or two. All that is not routine is left
// to SQL.

#include <fmt/core.h>

#include <algorithm>

#include "functions/fleet/reservations.h"
#include "functions/fleet/sessions.h"
#include "lib/base/error.h"
#include "pg/backend.h"
#include "pg/call.h"
#include "pg/lookup.h"

namespace errand::functions {
namespace {

using world::Id;

enum Argument {
  kRobot,
  kSession,
  kTask,
  kToken,
  kFloor,
  kLocation,
  kYaw,
  kDriven,
  kHeld,
  kPrecedence,
  kBattery,
  kUnavailable
};

// Metres between two poses. A shorter step is noise, and a longer one a correction.
constexpr double kLeastStepMetres = 0.01;
constexpr double kLongestStepMetres = 10;
// A standing robot's pose is written again after this many seconds.
constexpr double kPoseLasts = 10;
// A share of a full charge. The use of the battery is learnt from each such step down.
constexpr double kBatterySample = 0.0099;
// Metres after which an earlier pace counts 1/e as much: of work with its waits, and of driving alone.
constexpr double kWorkMemory = 500;
constexpr double kCruiseMemory = 50;
// A step that took more than this many times the usual held a wait, which is left out of the cruising pace.
constexpr double kSlowestCruise = 1.5;
// With fewer metres left, a robot that stands is at its stop and not held up.
constexpr double kAtStopWithin = 0.5;

struct HeldTask {
  Id id = 0;
  std::string state;
  std::string stage;
  std::optional<Id> object;
};

std::optional<HeldTask> held_task(Id robot, const pg::Call& call) {
  static pg::Lookup by_id("robot_id, token, state, stage, object_id", "task", "task_pkey", "id = $1");
  if (call[kTask].null()) return std::nullopt;
  const pg::Rows rows = by_id.read({call[kTask].integer()});
  if (rows.empty() || rows[0][0].integer_or_none() != robot ||
      rows[0][1].integer() != call[kToken].integer_or_none())
    return std::nullopt;
  return HeldTask{call[kTask].integer(), rows[0][2].text(), rows[0][3].text(), rows[0][4].integer_or_none()};
}

struct Movement {
  double metres = 0;
  bool is_news = true;
};

Movement movement_of(Id robot, const pg::Call& call) {
  static pg::Lookup poses("floor_id, location, yaw, seen_at", "robot_pose", "robot_pose_pkey",
                          "robot_id = $1");
  if (call[kLocation].null()) return {};
  const Point here = call[kLocation].point();
  const pg::Rows last = poses.read({robot});
  if (last.empty() || last[0][1].null() || last[0][0].integer() != call[kFloor].integer_or_none()) return {};
  const double step = distance(last[0][1].point(), here);
  return {step >= kLeastStepMetres && step <= kLongestStepMetres ? step : 0,
          step != 0 || last[0][2].real() != call[kYaw].real_or_none() ||
              last[0][3].seconds() <= pg::clock_seconds() - kPoseLasts};
}

// Sums of recent driving, in which older driving fades.
struct Pace {
  double metres = 0;
  double seconds = 0;

  void add(double step, double taken, double memory) {
    metres = metres * (1 - step / memory) + step;
    seconds = seconds * (1 - step / memory) + taken;
  }
};

// The columns of robot_session that a heartbeat works on.
struct Progress {
  std::optional<Id> task;
  double since_last_beat = 0;
  double metres_left = 0;
  Pace work;
  Pace cruise;
  std::optional<double> sample_battery;
  double sample_seconds = 0;
  double sample_metres = 0;

  void drive(double metres, const std::optional<HeldTask>& held) {
    sample_metres += metres;
    if (!held || held->state != "running" || held->id != task) return;
    const bool is_at_stop = held->stage != "start" && held->stage != "carrying";
    if (metres > 0 || !(is_at_stop || metres_left < kAtStopWithin))
      work.add(metres, since_last_beat, kWorkMemory);
    const double slowest =
        cruise.metres > 0 ? kSlowestCruise * metres * cruise.seconds / cruise.metres : HUGE_VAL;
    if (metres > 0) cruise.add(metres, std::min(since_last_beat, slowest), kCruiseMemory);
    metres_left = std::max(metres_left - metres, 0.0);
  }
};

Progress progress_of(Id robot) {
  static pg::Lookup sessions(
      "task_id, seen_at, metres_left, paced_metres, paced_seconds, cruised_metres, cruised_seconds, "
      "sample_battery, "
      "sample_since, sample_metres",
      "robot_session", "robot_session_pkey", "robot_id = $1");
  const pg::Rows rows = sessions.read({robot});
  if (rows.empty()) return {};
  const pg::Row row = rows[0];
  const double now = pg::clock_seconds();
  return {row[0].integer_or_none(),
          std::max(now - row[1].seconds(), 0.0),
          row[2].real(),
          {row[3].real(), row[4].real()},
          {row[5].real(), row[6].real()},
          row[7].real_or_none(),
          row[8].null() ? 0 : now - row[8].seconds(),
          row[9].real()};
}

// False if the lease had run out, and with it the robot's task and reservations.
bool renew_session(Id robot, const pg::Call& call, const Progress& progress, bool has_moved,
                   bool starts_sample) {
  static pg::Query renew(
      "UPDATE errand.robot_session SET seen_at = clock_timestamp(), battery = $4, unavailable = left($5, "
      "2000), "
      "precedence = coalesce($6, precedence), metres_left = $7, paced_metres = $8, paced_seconds = $9, "
      "cruised_metres = $10, cruised_seconds = $11, moved_at = CASE WHEN $12 THEN clock_timestamp() ELSE "
      "moved_at END, "
      "sample_battery = $13, sample_metres = $14, sample_since = CASE WHEN $15 THEN clock_timestamp() ELSE "
      "sample_since END "
      "WHERE robot_id = $1 AND number = $2 AND ($3 OR errand._is_live(closed, seen_at, lease)) "
      "RETURNING errand._watch_connection(lease)");
  static pg::Query refuse_or_start_afresh("SELECT errand._locked_session($1, $2)");
  const auto is_renewed = [&](bool even_if_lapsed) {
    return !renew
                .write({robot, call[kSession].integer(), even_if_lapsed, call[kBattery].real_or_none(),
                        call[kUnavailable].text_or_none(), call[kPrecedence].integer_or_none(),
                        progress.metres_left, progress.work.metres, progress.work.seconds,
                        progress.cruise.metres, progress.cruise.seconds, has_moved,
                        starts_sample ? call[kBattery].real_or_none() : progress.sample_battery,
                        starts_sample ? 0.0 : progress.sample_metres, starts_sample})
                .empty();
  };
  if (is_renewed(false)) return true;
  refuse_or_start_afresh.write({call[kRobot].text(), call[kSession].integer()});
  is_renewed(true);
  return false;
}

// Gives a running task back if the robot cannot go on with it, and says why.
std::optional<std::string> leave_if_it_must(Id robot, Id task, const pg::Call& call,
                                            bool has_new_battery_level) {
  static pg::Query why_unfit(
      "SELECT coalesce($3 || ' is unavailable: ' || s.unavailable, errand._why_too_low(s, t)) "
      "FROM errand.robot_session s, errand.task t WHERE s.robot_id = $1 AND t.id = $2");
  static pg::Query requeue("SELECT errand._requeue($1, $2)");
  std::optional<std::string> why = why_stopped(robot);
  if (!why && (has_new_battery_level || !call[kUnavailable].null())) {
    for (const pg::Row& row : why_unfit.write({robot, task, call[kRobot].text()}))
      why = row[0].text_or_none();
  }
  if (why) requeue.write({task, *why});
  return why;
}

std::optional<std::string> revision_of_object(std::optional<Id> object) {
  static pg::Lookup by_id("place_id, robot_id, location", "object", "object_pkey", "id = $1");
  if (!object) return std::nullopt;
  const pg::Rows rows = by_id.read({*object});
  if (rows.empty()) return std::nullopt;
  const Point at = rows[0][2].point_or_none().value_or(Point{HUGE_VAL, HUGE_VAL});
  return fmt::format("({},{},{} {})", rows[0][0].integer_or(-1), rows[0][1].integer_or(-1), at.x, at.y);
}

// Keeps a robot without a booked way reserved. True if another needs it to move.
bool hold_its_place(Id robot, Id floor, const pg::Call& call, bool keeps_leg) {
  static pg::Lookup ways("goal, last", "way", "way_pkey", "floor_id = $1 AND robot_id = $2");
  static pg::Lookup reservations("reached", "reservation", "reservation_pkey",
                                 "floor_id = $1 AND robot_id = $2");
  static pg::Lookup wanting("robot_id", "reservation", "reservation_wanted",
                            "floor_id = $1 AND wanted IS NOT NULL");
  static pg::Query keep("SELECT errand._keep_reserved($1, $2, $3, $4)");
  const pg::FreshSnapshot after_own_writes;
  if (const pg::Rows way = ways.read({floor, robot}); way.empty()) {
    keep.write(
        {robot, floor, call[kLocation].wkb(), keeps_leg ? std::optional(call[kHeld].wkb()) : std::nullopt});
  } else if (way[0][0].null() && way[0][1].integer() > reservations.read({floor, robot})[0][0].integer()) {
    return true;
  }
  if (wanting.read({floor}).empty()) return false;
  const pg::FreshSnapshot with_own_reservation;
  return is_asked_for_room(robot, floor);
}

}  // namespace

ERRAND_FUNCTION(errand_heartbeat) {
  static pg::Query learn_battery_use("SELECT errand._learn_battery_use($1, $2, $3, $4)");
  static pg::Query add_driven(
      "INSERT INTO errand.task_path (task_id, kind, floor_id, geom) VALUES ($1, 'driven', $2, $3)");
  if (call.any_null(2)) return;
  const pg::FreshSnapshot snapshot;
  const Id robot = callers_robot(call[kRobot].text());
  const std::optional<double> battery = call[kBattery].real_or_none();
  require(!battery || (*battery >= 0 && *battery <= 1), "battery must be from 0 to 1");
  const std::optional<HeldTask> task = held_task(robot, call);
  const Movement movement = movement_of(robot, call);

  Progress progress = progress_of(robot);
  progress.drive(movement.metres, task);
  const double used = battery && progress.sample_battery ? *progress.sample_battery - *battery : -1;
  const bool is_sampled = used >= kBatterySample;
  const bool was_live = renew_session(robot, call, progress, movement.metres > 0, is_sampled || used < 0);
  if (is_sampled) learn_battery_use.write({robot, progress.sample_metres, progress.sample_seconds, used});

  std::optional<std::string> lost;
  if (!was_live) {
    lost = "the lease ran out";
  } else if (task && task->state == "running") {
    lost = leave_if_it_must(robot, task->id, call, is_sampled);
  } else if (!call[kTask].null()) {
    lost = task && task->state == "cancelled" ? "the task was cancelled" : "the task was taken away";
  }

  bool in_the_way = false;
  if (!call[kFloor].null() && !call[kLocation].null()) {
    if (movement.is_news) store_pose(robot, call[kFloor], call[kLocation], call[kYaw]);
    if (task && !call[kDriven].null())
      add_driven.write({task->id, call[kFloor].integer(), call[kDriven].wkb()});
    in_the_way = hold_its_place(robot, call[kFloor].integer(), call, was_live && !call[kHeld].null());
  }
  call.add_row({lost, std::to_string(world_revision()),
                revision_of_object(task ? task->object : std::nullopt), in_the_way});
}

}  // namespace errand::functions
