#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/recordings/messages.h"
#include "lib/base/geometry.h"

namespace errand::cli {

// Where one frame is in another, seen from above.
struct PlanarTransform {
  Pose pose;
  double uprightness = 1;  // the cosine between the two z axes: -1 is upside down
};

// The frames of tf over a whole recording. Each hangs from one parent by a link.
class TransformTree {
 public:
  // Ignores a transform that is not finite or has no rotation, as tf does. The last static one of a link
  // holds.
  void add(const StampedTransform& sample, bool is_static);
  // Takes the links of `other`, which is left empty.
  void merge(TransformTree& other);
  // Call it after the last add or merge, and before the calls below.
  void settle();

  // The frame itself, its parent, and so on up to the root.
  std::vector<std::string> lineage(const std::string& frame) const;
  // Whether all that joins the two is static.
  bool is_rigid(const std::string& frame, const std::string& ancestor) const;
  // Interpolates between samples, and holds the last for `overrun` seconds. Nothing if the frames are not
  // joined, or a link between them is not known at that time.
  std::optional<PlanarTransform> find(const std::string& frame, const std::string& in, double time,
                                      double overrun) const;

  // Seconds for which the first or last sample of a link also stands for the times beyond it: about a
  // period of slow odometry, or 10 cm of a walk.
  static constexpr double kOverrun = 0.2;

 private:
  struct Sample {
    double time = 0;
    Transform transform;
  };
  struct Link {
    std::optional<Transform> fixed;
    std::vector<Sample> samples;
    bool never_moves = false;

    std::optional<Transform> at(double time, double overrun) const;
  };

  std::map<std::pair<std::string, std::string>, Link> links_;  // by child and parent
  std::map<std::string, std::string> parents_;
};

}  // namespace errand::cli
