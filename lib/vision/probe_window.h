#pragma once

#include <memory>
#include <vector>

#include "lib/vision/appearance.h"
#include "lib/vision/probe.h"

namespace errand::vision {

// The frames of a window, made ready for one route. A tracking robot's next window has all but one of
// the same frames, so keeping this between its queries saves most of their work.
class ProbeWindow {
 public:
  // The route must be the same at every call.
  void move_to(std::span<const Descriptor> window, const Appearance& route);

  size_t size() const { return frames_.size(); }
  bool featureless(size_t index) const { return frames_[index] == nullptr; }
  float similarity(size_t index, const Appearance& route, int taught_frame);
  float look_alike_margin(size_t index) const { return frames_[index]->probe.look_alike_margin(); }
  // How many unrelated frames the window is worth: each counts by how much it differs from the one before.
  double independent_frames() const;
  size_t bytes() const;

 private:
  struct Known {
    int taught_frame = -1;
    float similarity = 0;
  };
  struct SeenFrame {
    SeenFrame(const Descriptor& seen, const Background& background) : probe(seen, background) {}

    Probe probe;
    std::array<Known, 128> known;  // at the taught frame's number modulo their count
  };

  std::vector<std::unique_ptr<SeenFrame>> frames_;
};

}  // namespace errand::vision
