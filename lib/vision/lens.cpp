#include "lib/vision/lens.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "lib/base/error.h"

namespace errand::vision {
namespace {

// Floor and ceiling are taken to be about as far from the camera as the walls are.
constexpr double kHeightOverWidth = 1.1;
// From straight ahead: a picture of 180 degrees that nearly fills the frame's width.
constexpr double kFisheyeRadiansAtSide = 1.8;
// About this share of a fisheye's frame, at the least, lies outside its picture.
constexpr double kDarkShare = 0.2;

// Nearer surfaces move further across the picture. Along a ray, the first to be met is the nearest.
Point sidestepped(Point ray, double step) {
  return {ray.x + step * std::max(std::abs(ray.x), std::abs(ray.y) / kHeightOverWidth), ray.y};
}

}  // namespace

Lens lens_named(std::string_view name) {
  if (name == "plain") return Lens::plain;
  if (name == "fisheye") return Lens::fisheye;
  throw Error(Fault::bad_argument, fmt::format("\"{}\" is not a kind of lens", name),
              "The kinds are plain and fisheye.");
}

Lens guess_lens(const Frame& frame) {
  constexpr size_t kSide = 16;
  std::vector<float> parts = resample(frame, kSide, kSide);
  const std::array corners = {parts.front(), parts[kSide - 1], parts[kSide * (kSide - 1)], parts.back()};
  // Ranks do not depend on the exposure.
  std::ranges::sort(parts);
  const auto dark = [&parts](float corner) {
    return corner <= parts[static_cast<size_t>(kDarkShare * kSide * kSide)] &&
           corner < parts[parts.size() / 2];
  };
  // A dark floor accounts for two. The picture need not be centred, so one may be lit.
  return std::ranges::count_if(corners, dark) >= 3 ? Lens::fisheye : Lens::plain;
}

Point spot_before_sidestep(Lens lens, Point spot, double step) {
  if (lens == Lens::plain || spot == Point{}) return sidestepped(spot, step);
  const double angle = norm(spot) * kFisheyeRadiansAtSide;
  const Point across = sidestepped(spot * (std::sin(angle) / norm(spot)), step);
  return across * (std::atan2(norm(across), std::cos(angle)) / kFisheyeRadiansAtSide / norm(across));
}

}  // namespace errand::vision
