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
  bool no_door_or_lift_calls = false;
  bool unseen_robots = false;
  bool ghost = false;
  bool physics = false;
  int64_t people = 0;
  double top_speed = Setup().top_speed;
  std::string stalls;
  std::string report;
};

void add_simulator_flags(program::Flags& flags, SimulatorOptions& options) {
  flags.add("--name", "ROBOT", options.name, "The robot to simulate");
  flags.add("--db", "CONNINFO", options.db, "The database that the building is copied from");
  flags.add("--seed", "N", options.seed, "Seed of the noise");
  flags.add("--speed", "X", options.speed, "The most simulated seconds per real second");
  flags.add("--sim-obstacle", "X,Y,RADIUS", options.obstacles, "A round obstacle that is on no map");
  flags.add("--sim-object", "NAME=X,Y|gone", options.objects,
            "An object, by name or tag, truly lies elsewhere");
  flags.add("--sim-floor", "FLOOR", options.floor, "Take the true walls from this floor");
  flags.add("--sim-start", "X,Y,YAW", options.start, "Where the robot truly starts");
  flags.add("--sim-slip", "ALPHA,BETA,CURVATURE", options.slip,
            "True over commanded distance and turn; veer per metre");
  flags.add("--sim-odometry", options.odometry, "No localisation: the robot has only its odometry");
  flags.add("--sim-doors", options.doors, "Doors stand shut until the client opens them");
  flags.add("--sim-no-door-or-lift-calls", options.no_door_or_lift_calls,
            "The robot cannot work doors and lifts itself");
  flags.add("--sim-top-speed", "M_PER_S", options.top_speed, "How fast the robot drives");
  flags.add("--sim-stalls", "SHARE,SECONDS", options.stalls,
            "It stands for that share of its time on paths, up to that long at a time");
  flags.add("--sim-physics", options.physics,
            "Inertia, latency and wheel slip, and a pose from the laser localiser alone");
  flags.add("--sim-people", "N", options.people, "With --sim-physics, so many people walk about");
  flags.add("--sim-ghost", options.ghost, "The robot passes through other robots");
  flags.add("--sim-unseen-robots", options.unseen_robots, "The scanner does not see other robots");
  flags.add("--sim-report", "FILE", options.report,
            "At exit, write collisions, violations, distance and true pose as JSON");
}

Setup setup_from(const SimulatorOptions& options) {
  Setup setup;
  setup.localised = !options.odometry;
  setup.sees_robots = !options.unseen_robots;
  setup.ghost = options.ghost;
  setup.top_speed = options.top_speed;
  if (options.top_speed < 0.01 || options.top_speed > 5)
    throw UsageError("--sim-top-speed must be from 0.01 to 5");
  if (options.people < 0 || options.people > 1000) throw UsageError("--sim-people must be from 0 to 1000");
  if (options.people > 0 && !options.physics) throw UsageError("--sim-people needs --sim-physics");
  if (options.physics && (options.odometry || !options.slip.empty()))
    throw UsageError("--sim-physics has its own odometry and slip: leave out --sim-odometry and --sim-slip");
  if (options.doors && options.no_door_or_lift_calls)
    throw UsageError("--sim-doors needs the door calls that --sim-no-door-or-lift-calls withholds");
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

Stalls stalls_from(const std::string& text) {
  if (text.empty()) return {};
  const std::vector<double> numbers = comma_numbers("--sim-stalls", text, 2);
  if (numbers[0] < 0 || numbers[0] >= 1 || numbers[1] <= 0)
    throw UsageError("--sim-stalls needs a share from 0 to below 1, and seconds above 0");
  return {numbers[0], numbers[1]};
}

void write_report(Simulation& simulation, const std::string& path) {
  const Tally& tally = simulation.tally();
  if (tally.distance > 0 || tally.collisions > 0) {
    program::log(fmt::format("{} drove {:.1f} m in {:.0f} s with {} collisions and {} violations",
                             simulation.profile().name, tally.distance, simulation.age(), tally.collisions,
                             tally.violations));
  }
  if (path.empty()) return;
  std::ofstream file(path);
  file << simulation.report()
              .set("collisions", tally.collisions)
              .set("violations", tally.violations)
              .set("distance", tally.distance)
              .set("seconds", simulation.age())
              .set("moving_seconds", tally.moving_seconds)
              .set("clock", simulation.now())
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
  const Stalls stalls = stalls_from(options.stalls);

  Simulation simulation(options.db, options.name, static_cast<uint64_t>(options.seed), options.speed);
  simulation.setup() = setup;
  if (!options.floor.empty()) simulation.setup().truth_floor_id = find_floor(simulation.db(), options.floor);
  const std::shared_ptr<Base> base =
      options.physics ? physical_base(simulation, static_cast<int>(options.people)) : ideal_base(simulation);
  add_path_calls(simulation, base, stalls);
  add_sense_call(simulation, base);
  if (!options.physics) add_motion_calls(simulation, base);
  add_gripper_calls(simulation);
  add_set_pose_call(simulation);
  if (!options.no_door_or_lift_calls) add_lift_calls(simulation);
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
