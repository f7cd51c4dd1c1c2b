#pragma once

#include <map>
#include <optional>
#include <string>

#include "drivers/ros2/messages.h"

namespace errand::ros2 {

// Where one frame is in another, seen from above.
struct Seat {
  Pose pose;
  double uprightness = 1;  // the cosine between the two z axes: -1 is upside down
};

// Nothing if it is not finite or has no rotation.
std::optional<Seat> seat_of(const ros_Placement& placement);

// The frames of tf, each as it was last heard of.
class Frames {
 public:
  // False, and without effect, if seat_of() refuses the transform.
  bool add(const ros_StampedTransform& transform);
  // Nothing unless tf joins the two.
  std::optional<Seat> find(const std::string& frame, const std::string& in) const;
  bool descends_from(const std::string& frame, const std::string& ancestor) const;

 private:
  struct Link {
    std::string parent;
    ros_Placement placement;
  };

  // The frame itself, its parent, and so on.
  std::vector<std::string> lineage(const std::string& frame) const;

  std::map<std::string, Link> links_;  // by child
};

}  // namespace errand::ros2
