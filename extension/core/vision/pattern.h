#pragma once

#include <array>
#include <span>

#include "core/vision/descriptor.h"
#include "core/vision/edges.h"

// Views as they are compared: less what all of a route has in common, and of one length.
namespace errand::vision {

constexpr float kPatternLength = 512;
using Pattern = std::array<int8_t, kViewSize>;

// An eighth of a pattern, for the first look over many frames. It is short enough for the product of
// two to fit 16 bits, rounding included.
constexpr int kOutlineSize = kViewSize / 8;
constexpr float kOutlineLength = 172;
using Outline = std::array<int8_t, kOutlineSize>;

// The share of the cells that are not overexposed.
float visible_share(const View& view);

// What a route shows everywhere: the lines of its corridors, the rim of the lens, parts of the robot.
class Background {
 public:
  explicit Background(std::span<const View> sample);

  Pattern pattern(const View& view) const;
  Outline outline(const View& view) const;

 private:
  Strengths fine_{};
  std::array<float, kOutlineSize> coarse_{};
};

}  // namespace errand::vision
