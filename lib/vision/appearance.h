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
  std::span<const ThumbnailBlock> thumbnails() const { return thumbnails_; }
  // The number of frames over which the view changes. Matches closer than this mean the same place.
  int correlation_length() const { return correlation_length_; }
  size_t bytes() const;

 private:
  int measure_correlation_length() const;

  Background background_;
  std::vector<Pattern> patterns_;
  std::vector<ThumbnailBlock> thumbnails_;
  int correlation_length_ = 0;
};

}  // namespace errand::vision
