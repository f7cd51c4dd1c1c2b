#include "lib/mapping/scan.h"
#include "robot_client/modes/mapping/calibrated_driver.h"
#include "robot_client/modes/mapping/scanning_run.h"

namespace errand::client {
namespace {

void apply_calibration(Robot& robot) {
  const connection::Result found = robot.db().query(
      "SELECT coalesce(own_alpha, 1), coalesce(own_beta, 1), coalesce(curvature, 0) "
      "FROM errand.robot_calibration WHERE robot = $1",
      {robot.profile().name});
  if (found.empty()) return;
  const mapping::Calibration calibration{found[0][0].real(), found[0][1].real(), found[0][2].real()};
  robot.driver() = std::make_unique<CalibratedDriver>(std::move(robot.driver()), calibration);
}

class MappingPlugin : public Plugin {
 public:
  void add_flags(program::Flags& flags) override {
    flags.add("--map", "SCANS", scans_,
              "Take no tasks: explore, store this many scans for errand map build, and exit");
    flags.add("--uncalibrated", uncalibrated_, "Do not correct the odometry by errand.robot_calibration");
  }

  void attach(Robot& robot) override {
    if (scans_ < 0 || scans_ > static_cast<int64_t>(mapping::kMaxScans)) {
      throw program::UsageError("--map needs from 1 to 200000 scans");
    }
    if (scans_ > 0) {
      // Scans are stored with raw odometry, so that a later build starts from the facts.
      robot.behaviour().run = [this, &robot] { make_scanning_run(robot, scans_); };
    } else if (!uncalibrated_) {
      apply_calibration(robot);
    }
  }

 private:
  int64_t scans_ = 0;
  bool uncalibrated_ = false;
};

const bool kMappingPlugin = MappingPlugin::install<MappingPlugin>();

}  // namespace
}  // namespace errand::client
