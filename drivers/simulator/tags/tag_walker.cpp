// A simulated robot like that of the tag paper: it slips badly, and has no sensor but its reader.
#include "drivers/simulator/simulation.h"
#include "drivers/simulator/tags/slip.h"
#include "lib/base/wkb.h"
#include "lib/connection/postgis.h"
#include "lib/program/stopwatch.h"

namespace errand::simulator {
namespace {

using protocol::Message;

constexpr double kWalkingSpeed = 0.15;
constexpr double kWalkingTurnRate = 0.6;
constexpr double kLongestStride = 10;
constexpr double kRefreshSeconds = 0.05;
// Metres between two tests for a contact.
constexpr double kContactStep = 0.01;

// With the robot as $1: what it could run into or fall off, apart from the grid. On a floor without a grid
// the rooms' outlines are walls, which are open at each link: around its location, or else along the other
// room.
constexpr const char* kOutlinesAround = R"(
    WITH me AS (
      SELECT r.*, p.floor_id FROM errand.robot r JOIN errand.robot_pose p ON p.robot_id = r.id WHERE r.id = $1),
    here AS MATERIALIZED (SELECT s.* FROM errand.place_shapes s JOIN me USING (floor_id)),
    ground (z) AS (SELECT coalesce((SELECT z_max FROM here, me WHERE here.id = me.surface_id), 0)),
    outline (line) AS (
      SELECT ST_Boundary(f.footprint) FROM here f, me, ground
      WHERE f.kind = 'furniture' AND ST_Dimension(f.footprint) = 2
        AND (f.id = me.surface_id OR f.z_min - z < me.height AND coalesce(f.z_max > z, true))
      UNION ALL
      SELECT ST_Difference(ST_Boundary(room.footprint), coalesce((
        SELECT ST_Union(CASE WHEN door IS NULL
          THEN ST_Buffer(other.footprint, ST_Distance(other.footprint, room.footprint) + 0.02)
          ELSE ST_Buffer(door, sqrt(ST_Distance(door, ST_Boundary(room.footprint)) ^ 2
                 + (coalesce(l.width, ST_Length(l.span), greatest(1, 4 * me.radius)) / 2) ^ 2)) END)
        FROM errand.link l JOIN errand.place other ON other.id = l.a_id + l.b_id - room.id,
             LATERAL coalesce(l.location, ST_Centroid(l.span)) door
        WHERE room.id IN (l.a_id, l.b_id) AND other.kind <> 'waypoint'), 'POINT EMPTY'))
      FROM here room, me
      WHERE room.kind IN ('room', 'corridor') AND me.surface_id IS NULL
        AND NOT EXISTS (SELECT FROM errand.grid g WHERE g.floor_id = me.floor_id))
    SELECT (ST_Dump(line)).geom::bytea FROM outline WHERE NOT ST_IsEmpty(line))";

// With the robot as $1: what it stands on if that is furniture, and whether it has tags under it and no grid.
constexpr const char* kSurfaceUnder = R"(
    SELECT r.surface_id,
      EXISTS (SELECT FROM errand.floor_tag t WHERE t.surface_id = coalesce(r.surface_id, p.floor_id))
      AND (r.surface_id IS NOT NULL OR NOT EXISTS (SELECT FROM errand.grid g WHERE g.floor_id = p.floor_id))
      AS has_only_tags
    FROM errand.robot r LEFT JOIN errand.robot_pose p ON p.robot_id = r.id WHERE r.id = $1)";

Scene solids_for(Simulation& simulation) {
  Scene solids;
  for (const connection::Row row : simulation.db().query(
           connection::with_postgis(simulation.db(), kOutlinesAround), {simulation.profile().id}))
    solids.shapes.push_back(shape_from_wkb(row[0].bytes()));
  return solids;
}

// Whether a disc that moves straight from one point to the other touches nothing.
bool is_clear(const Scene& solids, Point from, Point to, double radius) {
  const double way = distance(from, to);
  if (way > 0 && solids.ray(from, bearing(from, to), way) < way) return false;
  for (double gone = 0;;) {
    const Point at = way > 0 ? from + (to - from) * (gone / way) : from;
    const double spare = solids.clearance(at, radius + way + kContactStep) - radius;
    if (spare < 0 || gone == way) return spare >= 0;
    gone = std::min(way, gone + std::max(spare, kContactStep));
  }
}

// The stored pose may be in a wall or a desk, where no real robot stands and from where none gets out.
void put_down_where_it_fits(Simulation& simulation) {
  const Profile& robot = simulation.profile();
  if (simulation.setup().true_start || !robot.start) return;
  const Point stored = robot.start->pose.position();
  const connection::Result nearest = simulation.db().query(
      "SELECT x, y FROM errand.plan_tag_drive($1, $2) WHERE seq = 1", {robot.name, point_wkb(stored).bytes});
  if (nearest.empty()) return;
  const Point tag{nearest[0]["x"].real(), nearest[0]["y"].real()};
  const Scene solids = solids_for(simulation);
  if (!is_clear(solids, stored, stored, robot.radius) || !is_clear(solids, stored, tag, 0))
    simulation.setup().true_start = {tag.x, tag.y, robot.start->pose.yaw};
}

class TagWalker {
 public:
  explicit TagWalker(Simulation& simulation) : simulation_(simulation), slip_(simulation.random()) {}

  Message turn(double angle) {
    angle = wrap_angle(angle);
    simulation_.move_truly(slip_.after_turn(simulation_.true_pose(), angle));
    take_time(std::abs(angle) / kWalkingTurnRate);
    return protocol::done();
  }

  // It is done also when the robot only trod on the spot against a desk, which it cannot feel.
  Message advance(double length) {
    if (std::abs(length) > kLongestStride) return protocol::failed("the distance is too long for one stride");
    refresh_solids();
    const Point from = simulation_.true_pose().position();
    const Pose to = slip_.after_advance(simulation_.true_pose(), length);
    const double radius = simulation_.profile().radius;
    // A robot that was put down touching something may move, though not through it.
    if (!is_clear(solids_, from, to.position(), is_clear(solids_, from, from, radius) ? radius : 0)) {
      simulation_.report().set("contacts", ++contacts_);
    } else {
      simulation_.move_truly(to);
    }
    take_time(std::abs(length) / kWalkingSpeed);
    return protocol::done();
  }

 private:
  void take_time(double seconds) {
    simulation_.pass_time(seconds);
    simulation_.tally().moving_seconds += seconds;
  }

  void refresh_solids() {
    if (revision_ && since_refresh_.seconds() < kRefreshSeconds) return;
    since_refresh_.restart();
    simulation_.refresh_scene();
    if (revision_ == simulation_.scene_revision()) return;
    solids_ = solids_for(simulation_);
    revision_ = simulation_.scene_revision();
  }

  Simulation& simulation_;
  tags::Slip slip_;
  Scene solids_;
  std::optional<std::string> revision_;
  program::Stopwatch since_refresh_;
  int contacts_ = 0;
};

class TagWalkerCalls : public Plugin {
 public:
  void add_flags(program::Flags& flags) override {
    flags.add(
        "--sim-tag-walker", chosen_,
        "A robot that slips badly and has only a tag reader; the default where there are tags and no grid");
  }

  void attach(Simulation& simulation) override {
    const connection::Row under = simulation.db().query(kSurfaceUnder, {simulation.profile().id})[0];
    if (!chosen_ && !under["has_only_tags"].boolean()) return;
    simulation.stand_on(under["surface_id"].optional_integer().value_or(0));
    put_down_where_it_fits(simulation);
    const auto walker = std::make_shared<TagWalker>(simulation);
    simulation.setup().reports_pose = false;
    simulation.report().set("contacts", 0);
    simulation.handle("turn",
                      [walker](const Message& request) { return walker->turn(request.number("angle")); });
    simulation.handle(
        "advance", [walker](const Message& request) { return walker->advance(request.number("distance")); });
    for (const char* op : {"follow", "release", "sense", "set_pose"}) simulation.handle(op, nullptr);
  }

 private:
  bool chosen_ = false;
};

const bool kTagWalkerCalls = TagWalkerCalls::install<TagWalkerCalls>();

}  // namespace
}  // namespace errand::simulator
