#include "drivers/simulator/base.h"

namespace errand::simulator {
namespace {

constexpr double kNoisePerMetre = 0.004;

class IdealBase : public Base {
 public:
  explicit IdealBase(Simulation& simulation) : simulation_(simulation) {}

  control::Limits limits() const override {
    return {.radius = simulation_.profile().radius,
            .top_speed = simulation_.setup().top_speed,
            .top_turn_rate = kTopTurnRate,
            .acceleration = 1,
            .turn_acceleration = 4,
            .latency = 0,
            .margin = 0.006,
            .patience = 1};
  }

  Polyline scan(double range, int beams) override {
    const Scene& scene = simulation_.scene();
    const Pose& pose = simulation_.true_pose();
    // Most sweeps of a short range hit nothing, and this is quicker than finding that out beam by beam.
    if (range < 1.5 && scene.clearance(pose.position(), range) >= range) return {};
    std::vector<double> ranges = scene.rays(pose.position(), pose.yaw, beams, range);
    for (double& measured : ranges)
      measured = measured < range ? measured * (1 + simulation_.gaussian(kNoisePerMetre)) : HUGE_VAL;
    return points_of_sweep(ranges);
  }

  bool run(control::Velocity velocity, double seconds) override {
    return simulation_.drive(velocity, seconds);
  }

 private:
  Simulation& simulation_;
};

}  // namespace

std::shared_ptr<Base> ideal_base(Simulation& simulation) {
  return std::make_shared<IdealBase>(simulation);
}

}  // namespace errand::simulator
