// For a robot on a sketch: a building of passages in place of a floor, and the driver call `steer`.
#include <fmt/core.h>

#include "drivers/simulator/simulation.h"
#include "drivers/simulator/sketch/passage_world.h"

namespace errand::simulator {
namespace {

using program::UsageError;
using protocol::Message;

// Metres from its centre within which a robot's rangers may see another.
constexpr double kOthersMatterWithin = 5;

// Landmarks' ids are compared without their case and character width.
std::string key_of(const std::string& sql) {
  return fmt::format("lower(normalize({}, NFKC))", sql);
}

sketch::Sketch read_sketch(connection::Connection& db, const std::string& name) {
  const connection::Result landmarks =
      db.query(fmt::format(R"(
      SELECT landmark, {} AS key, drawn_line, drawn_column, {} AS east, {} AS south
      FROM errand.landmarks WHERE sketch = $1 ORDER BY drawn_line, drawn_column, landmark COLLATE "C")",
                           key_of("landmark"), key_of("east"), key_of("south")),
               {name});
  sketch::Sketch building;
  for (const connection::Row row : landmarks) {
    const std::optional<int64_t> line = row["drawn_line"].optional_integer();
    const std::optional<int64_t> column = row["drawn_column"].optional_integer();
    building.add(row["landmark"].text(), row["key"].text(),
                 line && column
                     ? std::optional(sketch::Spot{static_cast<int>(*line), static_cast<int>(*column)})
                     : std::nullopt);
  }
  for (int from = 0; from < building.size(); ++from) {
    for (const auto& [heading, column] : {std::pair{sketch::kEast, "east"}, {sketch::kSouth, "south"}}) {
      if (const std::optional<int> to = building.find(landmarks[from][column].optional_text().value_or("")))
        building.join({from, heading, *to});
    }
  }
  return building;
}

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
    const connection::Result followed = simulation.db().query(R"(
        SELECT s.name, o.landmark FROM errand.sketch_robot o JOIN errand.sketch s ON s.id = o.sketch_id
        WHERE o.robot_id = $1)",
                                                              {simulation.profile().id});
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
        building_.find(simulation_->db().query("SELECT " + key_of("$1::text"), {id}).value().text());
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
    const connection::Result stored = simulation_->db().query(R"(
        SELECT id, (SELECT max(radius) FROM errand.robot JOIN errand.sketch_robot ON robot_id = robot.id) AS radius
        FROM errand.sketch WHERE name = $1)",
                                                              {true_sketch_});
    if (stored.empty()) throw UsageError(fmt::format("sketch \"{}\" does not exist", true_sketch_));
    // Places have the positive numbers.
    space_ = -stored[0]["id"].integer();
    building_ = read_sketch(simulation_->db(), true_sketch_);
    if (building_.size() == 0) throw UsageError(fmt::format("sketch \"{}\" has no landmarks", true_sketch_));
    settings_.seed = simulation_->random()();
    settings_.building_seed = simulation_->shared_world().agree_on_seed(settings_.seed);
    settings_.widest_radius = stored[0]["radius"].real();
    settings_.robot_radius = simulation_->profile().radius;
    for (const std::string& ends : blocked_) settings_.blocked.push_back(passage_named(ends));
    world_.emplace(building_, start_.empty() ? 0 : true_landmark(start_), settings_);
    publish_position();
  }

  void publish_position() {
    if (!simulation_->setup().ghost) simulation_->shared_world().publish(space_, world_->position());
  }

  Message steer(const Message& request) {
    const double before = world_->distance_driven();
    if (!simulation_->setup().ghost) {
      world_->set_other_robots(
          simulation_->shared_world().others_near(space_, world_->position(), kOthersMatterWithin),
          simulation_->setup().sees_robots);
    }
    const sketch::Senses senses =
        world_->steer(request.number("speed"), request.number("turn_rate"), request.number("seconds"));
    simulation_->pass_time(request.number("seconds"));
    publish_position();
    Tally& tally = simulation_->tally();
    tally.distance += world_->distance_driven() - before;
    if (request.number("speed") != 0 || request.number("turn_rate") != 0)
      tally.moving_seconds += request.number("seconds");
    if (senses.bumped) simulation_->count_collision(world_->position());
    simulation_->report().set("true_landmark", key_overhead());
    return (senses.bumped ? protocol::blocked("it has touched something") : protocol::done())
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
    const std::string landmark_query = fmt::format(R"(
        WITH RECURSIVE holder (id, depth) AS (
          SELECT ({}), 0
          UNION ALL
          SELECT p.parent_id, depth + 1 FROM holder JOIN errand.place p USING (id))
        SELECT (SELECT {} FROM holder h JOIN errand.landmark_place t ON t.place_id = h.id
                JOIN errand.sketch_robot o USING (sketch_id) JOIN errand.landmark l ON l.id = t.landmark_id
                WHERE o.robot_id = $1 ORDER BY depth LIMIT 1))",
                                                   place_query, key_of("l.name"));
    simulation_->handle(op, [this, gripper, landmark_query](const Message& request) {
      const std::optional<std::string> tied =
          simulation_->db()
              .query(landmark_query, {simulation_->profile().id, request.integer("object_id")})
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
  int64_t space_ = 0;
  sketch::Sketch building_;
  std::optional<sketch::PassageWorld> world_;
};

const bool kPassages = Passages::install<Passages>();

}  // namespace
}  // namespace errand::simulator
