#pragma once

#include <vector>

#include "lib/vision/kernels.h"

namespace errand::vision {

// One frame of a drive, made ready for comparing with the frames of one route.
class Probe {
 public:
  // The descriptor must not be featureless.
  Probe(const Descriptor& descriptor, const Background& background);

  // About 0.1 for unrelated places, and at most about 1.
  float similarity(const Pattern& taught);
  // How much more than at other places this frame may score at one that only looks alike.
  float look_alike_margin() const { return look_alike_margin_; }
  const Pattern& own_pattern() const { return own_; }
  Bytes descriptor() const { return descriptor_; }
  size_t bytes() const;

 private:
  struct ReadyView {
    WidePattern level;
    int index;
    std::vector<WidePattern> rolled = {};  // made when first needed
  };

  std::vector<uint8_t> descriptor_;
  // A copy, as a kept probe may outlive the compiled route that it was made from.
  Background background_;
  Pattern own_;
  std::vector<ReadyView> views_;
  // Makes up for what an overexposed frame cannot show.
  float gain_;
  float look_alike_margin_;
};

}  // namespace errand::vision
