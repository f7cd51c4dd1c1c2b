#include <fmt/core.h>

#include <fstream>

#include "drivers/simulator/calls.h"
#include "lib/program/process.h"

namespace errand::simulator {
namespace {

using program::comma_numbers;
using program::UsageError;

struct SimulatorOptions {
  std::string db;
  std::string name;
  int64_t seed = 1;
  double speed = 0;
  std::vector<std::string> obstacles;
  std::vector<std::string> objects;
  std::string floor;
  std::string slip;
  std::string start;
  bool odometry = false;
  bool doors = false;
  bool unseen_robots = false;
  std::string report;
};

void add_simulator_flags(program::Flags& flags, SimulatorOptions& options) {
  flags.add("--name", "ROBOT", options.name, "The robot to simulate");
  flags.add("--db", "CONNINFO", options.db, "The database that the building is copied from");
  flags.add("--seed", "N", options.seed, "Seed of the noise");
  flags.add("--speed", "X", options.speed, "Simulated seconds per real second; as fast as it can without");
  flags.add("--sim-obstacle", "X,Y,RADIUS", options.obstacles, "A round obstacle that is on no map");
  flags.add("--sim-object", "NAME=X,Y|gone", options.objects,
            "An object, by name or tag, truly lies elsewhere");
  flags.add("--sim-floor", "FLOOR", options.floor, "Take the true walls from this floor");
  flags.add("--sim-start", "X,Y,YAW", options.start, "Where the robot truly starts");
  flags.add("--sim-slip", "ALPHA,BETA,CURVATURE", options.slip,
            "True over commanded distance and turn; veer per metre");
  flags.add("--sim-odometry", options.odometry, "No localisation: the robot has only its odometry");
  flags.add("--sim-doors", options.doors, "Doors stand shut until the client opens them");
  flags.add("--sim-unseen-robots", options.unseen_robots, "The scanner does not see other robots");
  flags.add("--sim-report", "FILE", options.report,
            "At exit, write collisions, distance and true pose as JSON");
}

Setup setup_from(const SimulatorOptions& options) {
  Setup setup;
  setup.localised = !options.odometry;
  setup.sees_robots = !options.unseen_robots;
  for (const std::string& text : options.obstacles) {
    const std::vector<double> disc = comma_numbers("--sim-obstacle", text, 3);
    if (disc[2] <= 0) throw UsageError("--sim-obstacle needs a radius above 0");
    setup.obstacles.push_back({{disc[0], disc[1]}, disc[2]});
  }
  for (const std::string& text : options.objects) {
    const size_t split = text.rfind('=');
    if (split == std::string::npos || split == 0)
      throw UsageError("--sim-object needs NAME=X,Y or NAME=gone");
    std::optional<Point>& place = setup.displaced[text.substr(0, split)];
    if (text.ends_with("=gone")) continue;
    const std::vector<double> at = comma_numbers("--sim-object", text.substr(split + 1), 2);
    place = {at[0], at[1]};
  }
  if (!options.start.empty()) {
    const std::vector<double> pose = comma_numbers("--sim-start", options.start, 3);
    setup.true_start = {pose[0], pose[1], pose[2]};
  }
  if (!options.slip.empty()) {
    const std::vector<double> slip = comma_numbers("--sim-slip", options.slip, 3);
    if (std::min(slip[0], slip[1]) < 0.1 || std::max(slip[0], slip[1]) > 10) {
      throw UsageError("--sim-slip needs ratios from 0.1 to 10");
    }
    setup.slip.distance = slip[0];
    setup.slip.turn = slip[1];
    setup.slip.curvature = slip[2];
  }
  return setup;
}

void write_report(Simulation& simulation, const std::string& path) {
  if (simulation.distance_driven() > 0 || simulation.collisions() > 0) {
    program::log(fmt::format("{} drove {:.1f} m in {:.0f} s with {} collisions", simulation.profile().name,
                             simulation.distance_driven(), simulation.now(), simulation.collisions()));
  }
  if (path.empty()) return;
  std::ofstream file(path);
  file << simulation.report()
              .set("collisions", simulation.collisions())
              .set("distance", simulation.distance_driven())
              .set("seconds", simulation.now())
              .set("true_pose", simulation.true_pose())
              .set("believed_pose", simulation.believed_pose())
              .dump()
       << '\n';
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

void simulate(std::vector<std::string> arguments) {
  SimulatorOptions options;
  program::Flags flags("errand-simulator",
                       "The driver that errand-robot --sim starts. It takes the --sim-* flags from there.",
                       "Example:\n  errand-robot --name porter --sim --sim-obstacle 4,2.5,0.3 --until-idle");
  add_simulator_flags(flags, options);
  for (const auto& plugin : Plugin::all()) plugin->add_flags(flags);
  if (!flags.parse(std::move(arguments))) return;
  if (options.name.empty()) throw UsageError("--name is required");
  const Setup setup = setup_from(options);

  Simulation simulation(options.db, options.name, static_cast<uint64_t>(options.seed), options.speed);
  simulation.setup() = setup;
  if (!options.floor.empty()) {
    simulation.setup().truth_floor_id =
        simulation.db().query("SELECT errand._floor_id($1)", {options.floor}).value().integer();
  }
  add_path_calls(simulation);
  add_motion_calls(simulation);
  add_gripper_calls(simulation);
  add_lift_calls(simulation);
  if (options.doors) add_door_calls(simulation);
  for (const auto& plugin : Plugin::all()) plugin->attach(simulation);

  simulation.serve();
  write_report(simulation, options.report);
}

}  // namespace
}  // namespace errand::simulator

int main(int argc, char** argv) {
  return errand::program::run_main("errand-simulator", argc, argv, errand::simulator::simulate);
}
