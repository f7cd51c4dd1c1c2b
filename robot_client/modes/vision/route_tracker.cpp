#include "robot_client/modes/vision/route_tracker.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace errand::client {
namespace {

using mapping::Matrix3;

// Squared standard deviations. A match that lies further from the belief is ignored.
constexpr double kOutlier = 16;
constexpr double kLongestReach = 5;

// Without a match for this long, it looks on all routes every so often.
constexpr double kDoubtAfterMetres = 1.5;
constexpr double kSearchEveryMetres = 0.45;
// To move the robot to another place takes two such matches that agree.
constexpr size_t kSureWindow = 5;
constexpr double kSureConfidence = 0.95;
constexpr double kSureFit = 0.6;
constexpr double kAgreeMetres = 0.4;
constexpr double kAgreeRadians = 0.25;

Matrix3 first_doubt() {
  return mapping::covariance_of(0.2, 0.1);
}

// Generous, because slip is mostly a bias, which grows faster than noise does.
Matrix3 odometry_doubt(const Pose& step) {
  const double metres = norm(step.position());
  return mapping::diagonal(0.01 * metres, 0.002 * metres, 0.005 * metres + 0.02 * std::abs(step.yaw));
}

// The farther the robot stands from the taught pose, the rougher the estimate of how far.
Matrix3 fix_doubt(const Fix& fix) {
  const double off = std::abs(fix.sideways) + std::abs(fix.turn);
  const auto squared = [](double value) { return value * value; };
  return mapping::mapped(
      mapping::rotation(fix.pose.yaw),
      mapping::diagonal(squared(0.15 + 0.3 * off), squared(0.12 + 0.4 * off), squared(0.05 + 0.2 * off)));
}

}  // namespace

void RouteTracker::add_frame() {
  const Shot shot = take_shot(robot_);
  const Pose step = belief_.pose.to_local(shot.pose);
  belief_ = belief_.then({step, odometry_doubt(step)});
  frames_.add(shot, step);
  metres_without_fix_ += norm(step.position());
  metres_since_search_ += norm(step.position());
}

bool RouteTracker::look() {
  if (!robot_.whereabouts()) return false;
  const site::Whereabouts here = robot_.whereabouts().value();
  if (here.floor_id != floor_id_) {
    floor_id_ = here.floor_id;
    belief_ = {here.pose, first_doubt()};
    frames_.clear();
    lead_.reset();
  } else if (distance(belief_.pose.position(), here.pose.position()) < kLeastFrameSpacing) {
    return false;
  }
  add_frame();
  const double spread = mapping::position_spread(belief_);
  const std::optional<Fix> fix =
      frames_.match_near(floor_id_, belief_.pose, std::min(0.8 + 2 * spread, kLongestReach));
  if (fix && correct_by(*fix)) {
    tell_driver(floor_id_);
    return false;
  }
  return metres_without_fix_ > kDoubtAfterMetres && relocate();
}

bool RouteTracker::look_while_lost() {
  add_frame();
  return relocate();
}

std::optional<Fix> RouteTracker::glance() {
  frames_.clear();
  lead_.reset();
  add_frame();
  return frames_.match_anywhere();
}

bool RouteTracker::correct_by(const Fix& fix) {
  const mapping::Vector3 surprise = mapping::difference(fix.pose, belief_.pose);
  const Matrix3 information = mapping::inverse(belief_.covariance + fix_doubt(fix));
  if (mapping::chi_square(surprise, information) > kOutlier) return false;
  const Matrix3 gain = belief_.covariance * information;
  belief_ = {mapping::shifted(belief_.pose, gain * surprise),
             belief_.covariance + mapping::mapped(belief_.covariance, information) * -1};
  return true;
}

bool RouteTracker::relocate() {
  if (frames_.size() < kSureWindow || metres_since_search_ < kSearchEveryMetres) return false;
  metres_since_search_ = 0;
  const std::optional<Lead> earlier = std::exchange(lead_, std::nullopt);
  const std::optional<Fix> fix = frames_.match_anywhere();
  if (!fix || fix->confidence < kSureConfidence || fix->fit < kSureFit) return false;
  lead_ = {*fix, belief_.pose};
  if (!earlier || earlier->fix.floor_id != fix->floor_id) return false;
  const Pose apart =
      earlier->fix.pose.to_parent(earlier->odometry.to_local(belief_.pose)).to_local(fix->pose);
  if (norm(apart.position()) > kAgreeMetres || std::abs(apart.yaw) > kAgreeRadians) return false;

  belief_ = {fix->pose, first_doubt()};
  tell_driver(fix->floor_id);
  robot_.note("located", fmt::format("by its camera, at ({:.1f}, {:.1f}) on {}", fix->pose.x, fix->pose.y,
                                     robot_.whereabouts().value().floor));
  return true;
}

void RouteTracker::tell_driver(int64_t floor_id) {
  robot_.require(protocol::request("set_pose").set("pose", belief_.pose).set("floor_id", floor_id));
  robot_.set_whereabouts(floor_id, belief_.pose);
  floor_id_ = floor_id;
  metres_without_fix_ = 0;
  lead_.reset();
}

}  // namespace errand::client
