// The simulated robot's sonar or laser, which answers the driver call `scan`.
#include <algorithm>

#include "drivers/simulator/simulation.h"

namespace errand::simulator {
namespace {

using protocol::Message;

constexpr double kDegree = std::numbers::pi / 180;

struct RangeSensorModel {
  int beams;
  int first_degree;
  int degrees_apart;
  int half_cone_degrees;
  double max_range;
  double noise_per_metre;  // added to a standard deviation of 1 cm
  double lost_share;
};

// A transducer that is turned through a full circle, as on the paper's robots.
constexpr RangeSensorModel kTurningSonar{72, 0, 5, 8, 6, 0.01, 0.05};
constexpr RangeSensorModel kFrontLaser{181, -90, 1, 0, 20, 0.001, 0.005};

Message range_scan(Simulation& simulation, const RangeSensorModel& sensor) {
  simulation.refresh_scene();
  const Pose& pose = simulation.true_pose();
  const std::vector<double> rays = simulation.scene().rays(pose.position(), pose.yaw, 360, sensor.max_range);
  std::bernoulli_distribution lost(sensor.lost_share);
  std::vector<double> ranges;
  for (int beam = 0; beam < sensor.beams; ++beam) {
    const int axis = 360 + sensor.first_degree + beam * sensor.degrees_apart;
    double nearest = sensor.max_range;
    for (int ray = axis - sensor.half_cone_degrees; ray <= axis + sensor.half_cone_degrees; ++ray) {
      nearest = std::min(nearest, rays[ray % 360]);
    }
    const bool silent = nearest >= sensor.max_range || lost(simulation.random());
    ranges.push_back(silent ? sensor.max_range
                            : nearest + simulation.gaussian(0.01 + sensor.noise_per_metre * nearest));
  }
  return protocol::done()
      .set("ranges", ranges)
      .set("first_angle", sensor.first_degree * kDegree)
      .set("angle_step", sensor.degrees_apart * kDegree)
      .set("max_range", sensor.max_range)
      .set("cone", 2 * sensor.half_cone_degrees * kDegree);
}

class RangeSensor : public Plugin {
 public:
  void add_flags(program::Flags& flags) override {
    flags.add("--sim-laser", laser_, "Scan with a laser that looks ahead, not with a sonar");
  }

  void attach(Simulation& simulation) override {
    simulation.handle("scan", [this, &simulation](const Message&) {
      return range_scan(simulation, laser_ ? kFrontLaser : kTurningSonar);
    });
    hello_ = simulation.handle("hello", [this, &simulation](const Message& request) {
      return hello_(request).set("odometry", !simulation.setup().localised);
    });
  }

 private:
  bool laser_ = false;
  Simulation::Handler hello_;
};

const bool kRangeSensor = RangeSensor::install<RangeSensor>();

}  // namespace
}  // namespace errand::simulator
