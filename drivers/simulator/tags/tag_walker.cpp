// A simulated robot like that of the tag paper: it slips badly, and has no sensor but its reader.
#include "drivers/simulator/simulation.h"
#include "drivers/simulator/tags/slip.h"
#include "lib/base/wkb.h"
#include "lib/program/stopwatch.h"
#include "lib/tags/obstacles.h"

namespace errand::simulator {
namespace {

using protocol::Message;

constexpr double kWalkingSpeed = 0.15;
constexpr double kWalkingTurnRate = 0.6;
constexpr double kLongestStride = 10;
constexpr double kRefreshSeconds = 0.05;

tags::Obstacles solids_for(Simulation& simulation) {
  std::vector<Shape> outlines;
  for (const connection::Row row : simulation.db().query("SELECT outline::bytea FROM errand._tag_solids($1)",
                                                         {simulation.profile().name})) {
    outlines.push_back(shape_from_wkb(row[0].bytes()));
  }
  return tags::Obstacles(std::move(outlines));
}

// The stored pose may be in a wall or a desk, where no real robot stands and from where none gets out.
void put_down_where_it_fits(Simulation& simulation) {
  const site::Profile& robot = simulation.profile();
  if (simulation.setup().true_start || !robot.start) return;
  const Point stored = robot.start->pose.position();
  const connection::Result nearest = simulation.db().query(
      "SELECT x, y FROM errand.plan_tag_drive($1, $2) WHERE seq = 1", {robot.name, point_wkb(stored).bytes});
  if (nearest.empty()) return;
  const Point tag{nearest[0]["x"].real(), nearest[0]["y"].real()};
  const tags::Obstacles solids = solids_for(simulation);
  if (!solids.clear(stored, stored, robot.radius) || !solids.clear(stored, tag, 0))
    simulation.setup().true_start = {tag.x, tag.y, robot.start->pose.yaw};
}

class TagWalker {
 public:
  explicit TagWalker(Simulation& simulation) : simulation_(simulation), slip_(simulation.random()) {}

  Message turn(double angle) {
    angle = wrap_angle(angle);
    simulation_.move_truly(slip_.after_turn(simulation_.true_pose(), angle));
    simulation_.pass_time(std::abs(angle) / kWalkingTurnRate);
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
    if (!solids_.clear(from, to.position(), solids_.clear(from, from, radius) ? radius : 0)) {
      simulation_.report().set("contacts", ++contacts_);
    } else if (on_table_) {
      simulation_.place(simulation_.floor_id(), to);
    } else {
      simulation_.move_truly(to);
    }
    simulation_.pass_time(std::abs(length) / kWalkingSpeed);
    return protocol::done();
  }

 private:
  void refresh_solids() {
    if (revision_ && since_refresh_.seconds() < kRefreshSeconds) return;
    since_refresh_.restart();
    connection::Connection& db = simulation_.db();
    const connection::Row now =
        db.query("SELECT errand._world_revision(), surface_id IS NOT NULL FROM errand.robot WHERE id = $1",
                 {simulation_.profile().id})[0];
    if (revision_ == now[0].text()) return;
    simulation_.refresh_scene();
    solids_ = solids_for(simulation_);
    revision_ = now[0].text();
    on_table_ = now[1].boolean();
  }

  Simulation& simulation_;
  tags::Slip slip_;
  tags::Obstacles solids_{{}};
  std::optional<std::string> revision_;
  program::Stopwatch since_refresh_;
  bool on_table_ = false;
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
    if (!chosen_ && !simulation.db()
                         .query("SELECT errand._drives_by_tags($1)", {simulation.profile().id})
                         .value()
                         .boolean()) {
      return;
    }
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
