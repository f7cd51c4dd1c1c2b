#pragma once

#include <map>
#include <optional>
#include <string>

#include "cli/recordings/transform_tree.h"

namespace errand::cli {

struct SensorPlace {
  Pose robot;
  PlanarTransform mount;
};

// Where a recording's tf and odometry put the robot and one of its sensors.
class RobotPoses {
 public:
  // Takes a message of odometry or of transforms.
  void add(const Message& message);
  // After the last message: picks what belongs to this sensor's robot, and warns of what must be assumed.
  // `source` names a topic of odometry or a frame of tf; if it is empty, they are found as REP 105 names
  // them.
  void choose(const Topics& topics, const Topic& sensor, const std::string& sensor_frame,
              const std::string& source);
  std::optional<SensorPlace> at(double time, double overrun) const;

 private:
  struct Heard {
    TransformTree tree;
    std::string base;  // for odometry: the child frame of its last message
  };

  void join_transforms(const Topics& topics, const Topic& sensor);
  void follow_tf(const std::vector<std::string>& lineage, const std::string& world);
  void follow_odometry(const Topic& topic, const std::vector<std::string>& lineage);

  std::map<const Topic*, Heard> heard_;
  TransformTree tf_;
  const TransformTree* motion_ = nullptr;  // gives `moving_` in `world_`
  std::string world_;
  std::string moving_;
  std::string base_;  // what tf calls `moving_`
  std::string sensor_;
};

}  // namespace errand::cli
