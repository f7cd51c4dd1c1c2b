#pragma once

#include <span>
#include <vector>

#include "lib/vision/kernels.h"

namespace errand::vision {

// What a taught route looks like, compiled for the default method.
class Appearance {
 public:
  explicit Appearance(std::span<const Descriptor> frames);

  int size() const { return static_cast<int>(patterns_.size()); }
  const Background& background() const { return background_; }
  // All zeros for a featureless frame.
  const Pattern& pattern(int frame) const { return patterns_[frame]; }
  std::span<const OutlineBlock> outlines() const { return outlines_; }
  // The number of frames over which the view changes. Matches closer than this mean the same place.
  int blur() const { return blur_; }
  // The median similarity of places that lie far apart. It is high where all doors and lamps are alike.
  double monotony() const { return monotony_; }
  size_t bytes() const;

 private:
  int measure_blur() const;
  double measure_monotony(std::span<const Descriptor> frames) const;

  Background background_;
  std::vector<Pattern> patterns_;
  std::vector<OutlineBlock> outlines_;
  int blur_ = 0;
  double monotony_ = 0;
};

}  // namespace errand::vision
