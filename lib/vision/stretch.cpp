#include "lib/vision/stretch.h"

#include <cmath>

namespace errand::vision {
namespace {

// Cameras that are nearer to each other than this, and face as nearly the same way, see much the same.
constexpr double kSamePlaceMetres = 0.5;
constexpr double kSamePlaceRadians = 0.5;

}  // namespace

bool same_place(const Stretch& one, int frame, const Stretch& another, int other_frame, int widths) {
  if (one.route == another.route && std::abs(frame - other_frame) <= widths * one.route->correlation_length())
    return true;
  if (!one.floor || one.floor != another.floor) return false;
  const std::optional<Pose>& here = one.poses[frame];
  const std::optional<Pose>& there = another.poses[other_frame];
  return here && there && distance(here->position(), there->position()) < widths * kSamePlaceMetres &&
         std::abs(wrap_angle(here->yaw - there->yaw)) < kSamePlaceRadians;
}

}  // namespace errand::vision
