// The base of --sim-physics. Its pose comes from the localiser, which has the robot's map and not the truth.
#include <algorithm>

#include "drivers/simulator/base.h"
#include "drivers/simulator/physics/crowd.h"
#include "drivers/simulator/physics/wheels.h"
#include "lib/localization/localizer.h"

namespace errand::simulator {
namespace {

// A cheap scanner that turns through a full circle.
constexpr int kLaserBeams = 360;
constexpr double kLaserRange = 12;
constexpr double kLaserNoise = 0.008;  // a standard deviation in metres
constexpr double kLaserNoisePerMetre = 0.003;
constexpr double kLostBeamShare = 0.01;
constexpr double kSecondsBetweenFixes = 0.2;
// People walk in steps of so many seconds, and make up for no more than so many after a long rest.
constexpr double kCrowdStep = 0.1;
constexpr double kLongestCrowdLag = 30;

class PhysicalBase : public Base {
 public:
  PhysicalBase(Simulation& simulation, int people)
      : simulation_(simulation), people_(people), wheels_(simulation.random()) {
    simulation.setup().localised = false;
  }

  control::Limits limits() const override {
    return {.radius = simulation_.profile().radius,
            .top_speed = simulation_.setup().top_speed,
            .top_turn_rate = 1.2,
            .acceleration = 0.8,
            .turn_acceleration = 2.5,
            .latency = 0.2,
            .margin = 0.025,
            .patience = 3};
  }

  Polyline scan(double range, int beams) override {
    move_crowd();
    return points_of_sweep(sweep(range, beams));
  }

  bool run(control::Velocity velocity, double seconds) override {
    heed_set_pose();
    wheels_.command(velocity);
    const Point from = simulation_.true_pose().position();
    bool is_unharmed = true;
    for (int step = 0; step < std::lround(seconds / Wheels::kStepSeconds) && is_unharmed; ++step) {
      const Wheels::Motion motion = wheels_.step();
      if (motion.truly == Pose{}) continue;
      odometry_ = odometry_.to_parent(motion.by_odometry);
      simulation_.tally().moving_seconds += Wheels::kStepSeconds;
      is_unharmed = simulation_.move_truly(simulation_.true_pose().to_parent(motion.truly));
    }
    if (!is_unharmed) wheels_.halt();
    true_velocity_ = (simulation_.true_pose().position() - from) * (1 / seconds);
    simulation_.pass_time(seconds);
    move_crowd();
    locate();
    return is_unharmed;
  }

  bool is_at_rest() const override { return wheels_.are_at_rest(); }

  bool is_lost() override {
    heed_set_pose();
    return !is_sure_;
  }

 private:
  // Infinite where nothing came back.
  std::vector<double> sweep(double range, int beams) {
    const Pose& pose = simulation_.true_pose();
    std::vector<double> ranges = simulation_.scene().rays(pose.position(), pose.yaw, beams, range);
    std::bernoulli_distribution is_dropped(kLostBeamShare);
    for (double& measured : ranges) {
      measured = measured >= range || is_dropped(simulation_.random())
                     ? HUGE_VAL
                     : measured + simulation_.gaussian(kLaserNoise + kLaserNoisePerMetre * measured);
    }
    return ranges;
  }

  // At the start, after a ride and after set_pose, the believed pose is not the localiser's.
  void heed_set_pose() {
    if (map_floor_id_ != simulation_.believed_floor_id() || map_revision_ != simulation_.scene_revision()) {
      const Scene map =
          read_scene(simulation_.db(), simulation_.believed_floor_id(), simulation_.profile().height);
      localizer_.reset();
      if (map.grid) localizer_.emplace(localization::likelihood_field(*map.grid));
      map_floor_id_ = simulation_.believed_floor_id();
      map_revision_ = simulation_.scene_revision();
      last_estimate_.reset();
    }
    if (last_estimate_ == simulation_.believed_pose()) return;
    last_estimate_ = simulation_.believed_pose();
    if (localizer_) localizer_->set_pose(*last_estimate_);
    is_sure_ = false;
  }

  void locate() {
    if (!localizer_) return;
    if (simulation_.now() - fixed_at_ > kSecondsBetweenFixes - 1e-6) {
      fixed_at_ = simulation_.now();
      const std::vector<double> ranges = sweep(kLaserRange, kLaserBeams);
      localizer_->update({odometry_,
                          {},
                          0,
                          2 * std::numbers::pi / kLaserBeams,
                          kLaserRange,
                          {ranges.begin(), ranges.end()}});
    }
    const std::optional<Pose> estimate = localizer_->pose_at(odometry_);
    is_sure_ = estimate.has_value();
    if (!estimate) return;
    simulation_.believe(*estimate);
    last_estimate_ = estimate;
    const double error = distance(estimate->position(), simulation_.true_pose().position());
    if (error > largest_error_) simulation_.report().set("largest_pose_error", largest_error_ = error);
  }

  void move_crowd() {
    if (people_ == 0 ||
        (crowd_floor_id_ == simulation_.floor_id() && simulation_.now() < crowd_time_ + kCrowdStep / 2))
      return;
    // They pass through one another.
    simulation_.set_people({});
    const Scene& scene = simulation_.scene();
    const Disc robot{simulation_.true_pose().position(), simulation_.profile().radius};
    if (crowd_floor_id_ != simulation_.floor_id()) {
      crowd_.emplace(people_, scene, robot, simulation_.random());
      crowd_floor_id_ = simulation_.floor_id();
      crowd_time_ = simulation_.now();
    }
    crowd_time_ = std::max(crowd_time_, simulation_.now() - kLongestCrowdLag);
    for (; crowd_time_ + kCrowdStep / 2 <= simulation_.now(); crowd_time_ += kCrowdStep)
      crowd_->walk(kCrowdStep, scene, robot, robot.centre + true_velocity_);
    simulation_.set_people(crowd_->bodies());
  }

  Simulation& simulation_;
  int people_;
  Wheels wheels_;
  Pose odometry_;
  Point true_velocity_;

  std::optional<localization::Localizer> localizer_;
  int64_t map_floor_id_ = 0;
  std::optional<std::string> map_revision_;
  std::optional<Pose> last_estimate_;
  bool is_sure_ = false;
  double fixed_at_ = -HUGE_VAL;
  double largest_error_ = 0;

  std::optional<Crowd> crowd_;
  int64_t crowd_floor_id_ = 0;
  double crowd_time_ = 0;
};

}  // namespace

std::shared_ptr<Base> physical_base(Simulation& simulation, int people) {
  return std::make_shared<PhysicalBase>(simulation, people);
}

}  // namespace errand::simulator
