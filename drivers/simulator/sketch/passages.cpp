// For a robot on a sketch: a building of passages in place of a floor, and the driver call `steer`.
#include <fmt/core.h>

#include "drivers/simulator/simulation.h"
#include "drivers/simulator/sketch/passage_world.h"
#include "robot_client/api/sketches.h"

namespace errand::simulator {
namespace {

using program::UsageError;
using protocol::Message;

class Passages : public Plugin {
 public:
  void add_flags(program::Flags& flags) override {
    flags.add("--sim-sketch", "NAME", true_sketch_,
              "Build the true passages from this sketch, not the robot's");
    flags.add("--sim-landmark", "ID", start_, "The landmark under which the robot truly starts");
    flags.add("--sim-blocked", "ID,ID", blocked_, "The passage between these landmarks is blocked");
    flags.add("--sim-missed-reads", "SHARE", settings_.missed_reads,
              "The share of passes in which a landmark cannot be read");
  }

  void attach(Simulation& simulation) override {
    simulation_ = &simulation;
    const connection::Result followed =
        simulation.db().query(site::kRobotsSketchQuery, {simulation.profile().id});
    if (followed.empty()) {
      if (true_sketch_.empty() && start_.empty() && blocked_.empty()) return;
      throw UsageError("--sim-sketch, --sim-landmark and --sim-blocked need a robot that is on a sketch");
    }
    if (true_sketch_.empty()) true_sketch_ = followed[0]["name"].text();
    if (start_.empty()) start_ = followed[0]["landmark"].optional_text().value_or("");
    build_world();
    simulation.setup().reports_pose = false;
    simulation.handle("steer", [this](const Message& request) { return steer(request); });
    allow_only_at_landmark("pick", "SELECT place_id FROM errand.object WHERE id = $2");
    allow_only_at_landmark("drop",
                           "SELECT place_id FROM errand.task WHERE object_id = $2 AND state = 'running'");
  }

 private:
  int true_landmark(const std::string& id) const {
    const std::optional<int> found =
        building_.find(simulation_->db().query("SELECT errand._landmark_key($1)", {id}).value().text());
    if (!found)
      throw UsageError(fmt::format("the simulated building \"{}\" has no landmark \"{}\"", true_sketch_, id));
    return *found;
  }

  sketch::Passage passage_named(const std::string& ends) const {
    const size_t comma = ends.find(',');
    if (comma == std::string::npos) throw UsageError("--sim-blocked needs two landmarks, such as 9,3");
    const int a = true_landmark(ends.substr(0, comma));
    const int b = true_landmark(ends.substr(comma + 1));
    for (const sketch::Passage& passage : building_.passages()) {
      if (std::minmax(passage.from, passage.to) == std::minmax(a, b)) return passage;
    }
    throw UsageError(fmt::format("--sim-blocked {}: no passage joins these landmarks", ends));
  }

  void build_world() {
    if (settings_.missed_reads < 0 || settings_.missed_reads > 1) {
      throw UsageError("--sim-missed-reads must be from 0 to 1");
    }
    building_ = site::sketch_from(simulation_->db().query(site::kLandmarksQuery, {true_sketch_}));
    if (building_.size() == 0) throw UsageError(fmt::format("sketch \"{}\" has no landmarks", true_sketch_));
    settings_.seed = simulation_->random()();
    settings_.robot_radius = simulation_->profile().radius;
    for (const std::string& ends : blocked_) settings_.blocked.push_back(passage_named(ends));
    world_.emplace(building_, start_.empty() ? 0 : true_landmark(start_), settings_);
  }

  Message steer(const Message& request) {
    const double before = world_->distance_driven();
    const sketch::Senses senses =
        world_->steer(request.number("speed"), request.number("turn_rate"), request.number("seconds"));
    simulation_->pass_time(request.number("seconds"));
    simulation_->count_motion(world_->distance_driven() - before, senses.bumped);
    simulation_->report().set("true_landmark", key_overhead());
    return (senses.bumped ? protocol::blocked("it has touched a wall") : protocol::done())
        .set("ranges", senses.ranges)
        .set("compass", senses.compass)
        .set("landmark", senses.landmark);
  }

  std::string key_overhead() const {
    const int overhead = world_->landmark_overhead();
    return overhead == sketch::kNoLandmark ? "" : building_[overhead].key;
  }

  // The gripper reaches a place only from the landmark that it is tied to. `place_query` takes the object as
  // $2.
  void allow_only_at_landmark(const std::string& op, const std::string& place_query) {
    const Simulation::Handler gripper = simulation_->handle(op, nullptr);
    const std::string tie_query =
        fmt::format("SELECT landmark FROM errand._landmark_for($1, ({}))", place_query);
    simulation_->handle(op, [this, gripper, tie_query](const Message& request) {
      const std::optional<std::string> tied =
          simulation_->db()
              .query(tie_query, {simulation_->profile().id, request.integer("object_id")})
              .value()
              .optional_text();
      if (tied && *tied != key_overhead())
        return protocol::failed(request.text("place") + " is out of reach");
      return gripper(request);
    });
  }

  std::string true_sketch_;
  std::string start_;
  std::vector<std::string> blocked_;
  sketch::WorldSettings settings_;
  Simulation* simulation_ = nullptr;
  sketch::Sketch building_;
  std::optional<sketch::PassageWorld> world_;
};

const bool kPassages = Passages::install<Passages>();

}  // namespace
}  // namespace errand::simulator
