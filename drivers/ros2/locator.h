#pragma once

#include "drivers/ros2/display.h"
#include "drivers/ros2/map_source.h"

namespace errand::ros2 {

// Knows where the robot is on its floor: from another node's map-to-odom transform, or else by the laser.
// Scans are matched on another thread, since a search of a large floor takes longer than a control period.
class Locator {
 public:
  Locator(Senses& senses, const Display& display, const Settings& settings);

  const std::string& floor() const { return maps_.floor(); }
  // The robot is on this floor, and probably at this pose.
  void place(const std::string& floor, const std::optional<Pose>& pose);
  void tend();

  std::optional<Pose> pose() const;
  // Why there is no pose, if there is none.
  std::optional<std::string> trouble() const;

 private:
  struct Fix {
    std::optional<Pose> correction;  // where odometry's frame is on the map
  };

  void suggest(const std::optional<Pose>& pose);
  void adopt(const FloorMap& map);
  void match_next_scan();
  std::optional<Pose> correction() const;

  Senses& senses_;
  const Display& display_;
  const Settings& settings_;
  MapSource maps_;
  grid::OccupancyGrid grid_;

  // Shared with the match under way, which may outlast its floor.
  std::shared_ptr<localization::Localizer> localizer_;
  std::future<Fix> match_;
  bool match_is_outdated_ = false;
  size_t matched_scan_ = 0;
  std::optional<Pose> suggested_pose_;

  Fix fix_;
  program::Stopwatch since_fix_;
  std::optional<Pose> last_pose_;
  int odometry_epoch_ = 0;
};

}  // namespace errand::ros2
