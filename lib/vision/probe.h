#pragma once

#include "lib/vision/kernels.h"

namespace errand::vision {

// One frame of a drive, made ready for comparing with the frames of one route.
class Probe {
 public:
  // The descriptor must not be featureless.
  Probe(const Descriptor& descriptor, const Background& background);

  // About 0.2 for unrelated places, and at most about 1.
  float similarity(const Pattern& taught) const;
  // Of the frame as it was taken, without the price that similarity() puts on that.
  float own_similarity(const Pattern& taught) const;

 private:
  std::array<WidePattern, kViews> views_{};
  bool has_sidesteps_;
  // Makes up for what an overexposed frame cannot show.
  float gain_;
};

}  // namespace errand::vision
