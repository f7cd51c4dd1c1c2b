#include <fmt/core.h>

#include "lib/program/flags.h"
#include "lib/program/process.h"
#include "lib/program/sibling.h"
#include "robot_client/api/mapping.h"
#include "robot_client/client/driver_process.h"
#include "robot_client/modes/mapping/calibrated_driver.h"
#include "robot_client/modes/mapping/scanning_run.h"
#include "robot_client/modes/sketch/sketch_locomotion.h"
#include "robot_client/modes/tags/tag_locomotion.h"
#include "robot_client/modes/vision/camera.h"
#include "robot_client/navigation/navigator.h"
#include "robot_client/tasks/task_loop.h"

namespace errand::client {
namespace {

using program::UsageError;

struct ClientOptions {
  std::string name;
  std::string db;
  bool sim = false;
  int64_t seed = 1;
  double speed = 0;
  std::string driver;
  bool until_idle = false;
  double lease = 30;
  double patience = 300;
  double driver_timeout = 15;
  bool tags = false;
  std::string teach;
  bool camera = false;
  bool lost = false;
  int64_t scans = 0;
  bool uncalibrated = false;
  std::vector<std::string> simulator_flags;
};

void add_client_flags(program::Flags& flags, ClientOptions& options) {
  flags.add("--name", "ROBOT", options.name, "The robot, as add_robot named it (required)");
  flags.add("--db", "CONNINFO", options.db,
            "The database, if not libpq's default. It may name several hosts");
  flags.add("--driver", "COMMAND", options.driver, "The program that moves the hardware");
  flags.add("--sim", options.sim, "Use the simulator as the driver");
  flags.add("--seed", "N", options.seed, "Seed of the simulator's noise");
  flags.add("--speed", "X", options.speed, "Simulated seconds per real second; as fast as it can without");
  flags.add("--until-idle", options.until_idle, "Exit when no task is left that this robot could get");
  flags.add("--lease", "SECONDS", options.lease, "The robot loses its task after this long a silence");
  flags.add("--patience", "SECONDS", options.patience,
            "A task fails once its way has been blocked for this long");
  flags.add("--driver-timeout", "SECONDS", options.driver_timeout,
            "The longest that the driver may take to answer");
  flags.add("--tags", options.tags,
            "Drive by floor tags alone; the default on a floor that has tags and no grid");
  flags.add("--teach", "ROUTE", options.teach, "Store what the camera sees on the way as this route");
  flags.add("--camera", options.camera, "Correct the pose by the taught camera routes");
  flags.add("--lost", options.lost, "As --camera, but distrust the recorded pose and look for a route first");
  flags.add("--map", "SCANS", options.scans,
            "Take no tasks: explore, store this many scans for errand map build, and exit");
  flags.add("--uncalibrated", options.uncalibrated,
            "Do not correct the odometry by errand.robot_calibration");
}

// Takes out each --sim-* flag and the value after it.
std::vector<std::string> take_simulator_flags(std::vector<std::string>& arguments) {
  std::vector<std::string> taken;
  std::vector<std::string> kept;
  bool value_may_follow = false;
  for (const std::string& word : arguments) {
    const bool is_flag = word.starts_with("--sim-");
    (is_flag || (value_may_follow && !word.starts_with("--")) ? taken : kept).push_back(word);
    value_may_follow = is_flag && word.find('=') == std::string::npos;
  }
  arguments = kept;
  return taken;
}

void check_options(const ClientOptions& options, const program::Flags& flags) {
  if (options.name.empty()) throw UsageError("--name is required");
  if (options.sim == !options.driver.empty()) throw UsageError("give either --sim or --driver COMMAND");
  if (!options.sim && (flags.given("--seed") || flags.given("--speed") || !options.simulator_flags.empty())) {
    throw UsageError("--seed, --speed and the --sim-* flags need --sim");
  }
  if (flags.given("--speed") && options.speed < 0.05) throw UsageError("--speed must be at least 0.05");
  if (options.lease < 0.1 || options.lease > 86400)
    throw UsageError("--lease must be from 0.1 to 86400 seconds");
  if (options.patience < 0) throw UsageError("--patience must not be negative");
  if (options.driver_timeout <= 0) throw UsageError("--driver-timeout must be above 0");
  if (!options.teach.empty() && (options.camera || options.lost))
    throw UsageError("--teach cannot be combined with --camera or --lost");
  if (options.scans < 0 || options.scans > static_cast<int64_t>(mapping::kMaxScans))
    throw UsageError("--map needs from 1 to 200000 scans");
}

std::vector<std::string> driver_command(const ClientOptions& options) {
  if (!options.sim) return {"/bin/sh", "-c", options.driver};
  std::vector<std::string> command{program::sibling_program("errand-simulator"), "--name=" + options.name,
                                   fmt::format("--seed={}", options.seed),
                                   fmt::format("--speed={}", options.speed)};
  if (!options.db.empty()) command.push_back("--db=" + options.db);
  command.insert(command.end(), options.simulator_flags.begin(), options.simulator_flags.end());
  return command;
}

// However the work ends, the robot stands still before its reservations are given up.
void shut_down(Robot& robot, const std::optional<std::string>& fault) {
  robot.driver().reset();
  robot.session().close(fault);
}

std::unique_ptr<Locomotion> locomotion_for(Robot& robot, const ClientOptions& options) {
  if (robot.profile().mode == "sketch") return sketch_locomotion(robot, options.patience);
  if (options.tags || robot.profile().mode == "tags") return tag_locomotion(robot, options.patience);
  return std::make_unique<navigation::Navigator>(robot, options.patience);
}

void work(Robot& robot, const ClientOptions& options) {
  // Scans are stored with raw odometry, so that a later build starts from the facts.
  if (options.scans == 0 && !options.uncalibrated) {
    if (const std::optional<mapping::Calibration> calibration = api::read_calibration(robot.caller()))
      robot.driver() = std::make_unique<CalibratedDriver>(std::move(robot.driver()), *calibration);
  }
  robot.say_hello();
  const std::unique_ptr<Locomotion> locomotion = locomotion_for(robot, options);
  locomotion->check_driver();
  robot.session().open(locomotion->mode(), options.scans > 0 ? std::vector<std::string>()
                                                             : kinds_of_task_for(robot, *locomotion));
  std::unique_ptr<Robot::Watch> camera;
  if (!options.teach.empty()) camera = teach_route(robot, options.teach);
  if (options.camera || options.lost) camera = track_routes(robot, options.lost);
  if (options.scans > 0) {
    make_scanning_run(robot, options.scans);
  } else {
    run_tasks(robot, *locomotion, options.until_idle);
  }
  robot.session().beat();
}

void run_client(std::vector<std::string> arguments) {
  ClientOptions options;
  options.simulator_flags = take_simulator_flags(arguments);
  program::Flags flags("errand-robot", "Claims tasks from the database and has a driver carry them out.",
                       "errand-simulator --help lists the --sim-* flags, which are passed on to it.\n\n"
                       "Example:\n  errand-robot --name porter --sim --until-idle");
  add_client_flags(flags, options);
  if (!flags.parse(std::move(arguments))) return;
  check_options(options, flags);

  api::Database database(options.db);
  Robot robot(database, api::read_profile(database, options.name), options.lease);
  auto process = std::make_unique<DriverProcess>(driver_command(options), options.driver_timeout);
  const DriverProcess& driver = *process;
  robot.driver() = std::move(process);

  try {
    work(robot, options);
  } catch (const program::StopRequested&) {
    program::log("stopping");
  } catch (const protocol::ProtocolError& error) {
    const std::string fault = fmt::format("the driver breaks the protocol: {}", error.what());
    shut_down(robot, fault);
    throw DriverFault(fault);
  } catch (const std::exception& error) {
    if (options.sim && driver.exit_status() == 2) throw UsageError("the simulator refused its flags");
    shut_down(robot, error.what());
    throw;
  }
  shut_down(robot, std::nullopt);
}

}  // namespace
}  // namespace errand::client

int main(int argc, char** argv) {
  return errand::program::run_main("errand-robot", argc, argv, errand::client::run_client);
}
