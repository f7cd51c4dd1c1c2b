// Booking a way, and showing what is booked.

#include <algorithm>

#include "functions/fleet/reservations.h"
#include "functions/plan/floors.h"
#include "functions/world/names.h"
#include "functions/world/places.h"
#include "lib/base/error.h"
#include "lib/fleet/booking.h"
#include "pg/cache.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

using fleet::Schedule;
using fleet::Way;
using world::Id;

constexpr double kLongestPath = 10'000;
constexpr size_t kMostObstacles = 10'000;
// Metres that a path may begin away from the reported pose.
constexpr double kFarthestStart = 1;

Schedule schedule_of(const std::vector<StoredWay>& stored) {
  std::vector<Way> ways;
  ways.reserve(stored.size());
  for (const StoredWay& each : stored) ways.push_back(each.way);
  return Schedule(std::move(ways));
}

std::unique_ptr<fleet::RobotGraph> graph_for(StoredSite& site, Id floor, const StoredWay& stored,
                                             Point start) {
  const world::Robot robot = robot_with_id(stored.way.robot);
  fleet::Roadmap::Source source{
      site, floor,
      plan::setting_out(plan::traveller_for(robot, bars_of(robot)), *site.graph(floor).layout(), start)};
  const std::string lanes = robot.lane_graph ? ", lanes " + std::to_string(*robot.lane_graph) : "";
  auto roadmap =
      pg::cached<fleet::Roadmap>({"roadmap", floor, variant_for(source.traveller) + lanes},
                                 pg::revision("places") + pg::revision("grid", floor),
                                 [&](const auto&) { return std::make_shared<fleet::Roadmap>(source); });
  return std::make_unique<fleet::RobotGraph>(std::move(roadmap), std::move(source), stored.obstacles);
}

struct DependencyColumns {
  std::vector<int64_t> at;
  std::vector<int64_t> after;
  std::vector<int64_t> passed;

  explicit DependencyColumns(const Way& way) {
    for (const fleet::Dependency& on : way.dependencies) {
      at.push_back(on.at);
      after.push_back(on.other);
      passed.push_back(on.passed);
    }
  }
};

void store_own_way(Id floor, const Way& way, const StoredWay& before, const std::vector<Id>& blockers) {
  static pg::Query reserve(
      "INSERT INTO errand.reservation (floor_id, robot_id, held, reached, released, waits_for) VALUES ($1, "
      "$2, $3, $4, $4, $5) "
      "ON CONFLICT (floor_id, robot_id) DO UPDATE SET held = excluded.held, reached = $4, released = $4, "
      "delay = 0, wanted = NULL, "
      "waits_for = CASE WHEN $5 = '{}' THEN reservation.waits_for ELSE $5 END");
  static pg::Query store(
      "INSERT INTO errand.way VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12) ON CONFLICT "
      "(floor_id, robot_id) DO UPDATE "
      "SET (edition, points, last, goal, stay, speed, obstacles, at, after, passed) = ($3, $4, $5, $6, $7, "
      "$8, $9, $10, $11, $12)");
  const DependencyColumns columns(way);
  reserve.write(
      {floor, way.robot, line_wkb(std::span(way.points).subspan(way.reached, 1)), way.reached, blockers});
  store.write({floor, way.robot, before.edition + 1, line_wkb(way.points), way.last(), way.goal, way.stay,
               way.speed,
               before.obstacles.empty() ? std::nullopt : std::optional(multipoint_wkb(before.obstacles)),
               columns.at, columns.after, columns.passed});
}

// Dependencies that have been met are not worth a write to take away.
bool has_new_order(const Way& way, Way before, const Schedule& schedule, Id mover) {
  std::erase_if(before.dependencies, [&](const fleet::Dependency& on) {
    const auto other = std::ranges::find(schedule.ways(), on.other, &Way::robot);
    return on.other != mover && other != schedule.ways().end() && on.passed <= other->reached;
  });
  return !std::ranges::is_permutation(way.dependencies, before.dependencies);
}

void store_changes_to_other(Id floor, const Way& way, const Way& before, const Schedule& schedule, Id mover) {
  static pg::Query reorder(
      "UPDATE errand.way SET (at, after, passed) = ($3, $4, $5) WHERE floor_id = $1 AND robot_id = $2");
  static pg::Query reshape(
      "UPDATE errand.way SET (at, after, passed, points, last, goal, edition) = ($3, $4, $5, $6, $7, $8, "
      "edition + 1) "
      "WHERE floor_id = $1 AND robot_id = $2 RETURNING errand._wake(robot_id)");
  if (!way.is_booked) return;
  const DependencyColumns columns(way);
  if (way.points != before.points) {
    reshape.write({floor, way.robot, columns.at, columns.after, columns.passed, line_wkb(way.points),
                   way.last(), way.goal});
  } else if (has_new_order(way, before, schedule, mover)) {
    reorder.write({floor, way.robot, columns.at, columns.after, columns.passed});
  }
}

// For each robot of a floor that has a goal.
struct MetresToGoals {
  std::map<Id, double> of;

  explicit MetresToGoals(const Schedule& schedule) {
    for (const Way& way : schedule.ways()) {
      if (way.goal) of[way.robot] = way.arrivals[*way.goal] * way.speed;
    }
  }
  size_t bytes() const { return of.size() * 64; }
};

}  // namespace

ERRAND_FUNCTION(errand_book_way) {
  if (call[0].null()) return;
  const world::Robot robot = robot_with_id(call[0].integer());
  require(robot.floor && robot.location, "a robot that books a way must have reported its pose");
  const Id floor = *robot.floor;
  fleet::Request request{*robot.location, {}, call[2].real(), call[5].boolean()};
  if (!call[1].null()) {
    request.path = line_in(call[1]);
    require(distance(request.path.front(), request.start) <= kFarthestStart,
            "path must begin at the robot's reported pose");
    if (length(request.path) > kLongestPath)
      throw Error(Fault::over_limit, "a way may be at most 10 km long");
  }

  std::vector<StoredWay> stored = ways_on(floor);
  const auto stored_way = [&](Id id) {
    return std::ranges::find(stored, id, [](const StoredWay& each) { return each.way.robot; });
  };
  StoredWay& mine = stored_way(robot.id) != stored.end() ? *stored_way(robot.id) : stored.emplace_back();
  if (!mine.way.is_booked || mine.way.points.empty()) {
    // Others may be planned through where it stands, so it counts as an obstacle until its own way is known.
    mine.way = Way();
    mine.way.robot = robot.id;
    mine.way.radius = robot.radius;
    mine.way.points = {request.start};
    mine.way.is_booked = false;
  }
  mine.way.speed = call[3].real();
  mine.obstacles.clear();
  for (const Shape& shape : call[4].shapes()) mine.obstacles.push_back(shape.parts[0][0]);
  if (mine.obstacles.size() > kMostObstacles)
    throw Error(Fault::over_limit, "avoid may hold at most 10,000 points");
  for (const StoredWay& other : stored) {
    if (other.wanted.empty() || length(other.wanted.parts[0]) > kLongestPath) continue;
    request.claims.push_back(
        {other.way.robot, other.way.radius, densified(other.wanted.parts[0], fleet::kLongestStep)});
  }

  Schedule schedule = schedule_of(stored);
  StoredSite site;
  std::vector<Id> blockers;
  const bool booked = fleet::book(
      schedule, robot.id, request,
      [&](Id id) {
        return graph_for(site, floor, *stored_way(id),
                         id == robot.id ? request.start : stored_way(id)->way.points.back());
      },
      blockers);

  std::optional<double> metres;
  for (size_t i = 0; i < stored.size(); ++i) {
    const Way& way = schedule.way(i);
    if (way.robot != robot.id) {
      store_changes_to_other(floor, way, stored[i].way, schedule, robot.id);
      continue;
    }
    store_own_way(floor, way, mine, blockers);
    if (way.goal >= way.reached)
      metres = length(std::span(way.points).subspan(way.reached, *way.goal - way.reached + 1));
  }
  if (!booked && blockers.empty()) blockers.push_back(robot.id);
  call.add_row({blockers, metres});
}

ERRAND_FUNCTION(errand_metres_to_goal) {
  const world::Robot robot = robot_with_id(call[0].integer());
  if (!robot.floor) return;
  const auto metres = pg::cached<MetresToGoals>(
      {"goals", *robot.floor, ""}, pg::revision_of_statement(),
      [&](const auto&) { return std::make_shared<MetresToGoals>(schedule_of(ways_on(*robot.floor))); });
  if (const auto found = metres->of.find(robot.id); found != metres->of.end()) call.result(found->second);
}

ERRAND_FUNCTION(errand_fleet_plan) {
  const Schedule schedule = schedule_of(ways_on(call[0].integer()));
  for (const Way& way : schedule.ways()) {
    std::vector<Id> after;
    after.reserve(way.dependencies.size());
    for (const fleet::Dependency& on : way.dependencies) after.push_back(on.other);
    call.add_row({way.robot, line_wkb(std::span(way.points).subspan(way.reached)),
                  way.goal ? std::optional(point_wkb(way.points[*way.goal])) : std::nullopt,
                  way.goal ? std::optional(way.arrivals[*way.goal]) : std::nullopt, after});
  }
}

}  // namespace errand::functions
