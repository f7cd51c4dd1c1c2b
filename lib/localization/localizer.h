#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "lib/base/geometry.h"
#include "lib/grid/occupancy_grid.h"

// Finds a robot on a floor's grid by its laser and odometry. docs/localization.md describes the method.
namespace errand::localization {

// One sweep. Beam i points at `first_angle + i * angle_step` in the laser's frame, so a laser that is
// upside down has a negative step.
struct Scan {
  Pose odometry;  // of the robot, when the sweep was taken
  Pose mount;     // of the laser, in the robot's frame
  double first_angle = 0;
  double angle_step = 0;
  double max_range = 0;
  std::vector<float> ranges;  // 0, NaN, infinity or `max_range` where nothing came back
};

struct Estimate {
  std::optional<Pose> pose;  // empty while it is not sure
  double confidence = 0;     // from 0 to 1
};

// The least confidence at which a pose is given.
constexpr double kSure = 0.95;

class LikelihoodField;

// Compiles a grid, for any number of localizers. Throws if it has no walls or is too large.
std::shared_ptr<const LikelihoodField> likelihood_field(const grid::OccupancyGrid& map);

class Localizer {
 public:
  // The robot may be anywhere.
  explicit Localizer(std::shared_ptr<const LikelihoodField> field);
  Localizer(Localizer&&) noexcept;
  Localizer& operator=(Localizer&&) noexcept;
  ~Localizer();

  // The next scan is taken within about half a metre of here. A pose that the scans refute is given up.
  void set_pose(const Pose& pose);
  // Throws, and changes nothing, if a pose or an angle of the scan is not finite.
  Estimate update(const Scan& scan);
  // Carries the last estimate on by odometry, for the time between two scans.
  std::optional<Pose> pose_at(const Pose& odometry) const;

 private:
  class Belief;
  std::unique_ptr<Belief> belief_;
};

}  // namespace errand::localization
