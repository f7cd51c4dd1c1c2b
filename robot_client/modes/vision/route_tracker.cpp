#include "robot_client/modes/vision/route_tracker.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <utility>

namespace errand::client {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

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

// A covariance that is given along and across a heading, in the floor's frame.
Matrix3d turned(double yaw, const Vector3d& variances) {
  Matrix3d rotation;
  rotation << std::cos(yaw), -std::sin(yaw), 0, std::sin(yaw), std::cos(yaw), 0, 0, 0, 1;
  return rotation * variances.asDiagonal() * rotation.transpose();
}

Matrix3d first_covariance() {
  return Vector3d(0.2, 0.2, 0.1).cwiseAbs2().asDiagonal();
}

// Generous, because slip is mostly a bias, which grows faster than noise does.
Vector3d odometry_variances(const Pose& step) {
  const double metres = norm(step.position());
  return {0.01 * metres, 0.002 * metres, 0.005 * metres + 0.02 * std::abs(step.yaw)};
}

// The farther the robot stands from the taught pose, the rougher the estimate of how far.
Matrix3d fix_covariance(const Fix& fix) {
  const double off = std::abs(fix.sideways) + std::abs(fix.turn);
  return turned(fix.pose.yaw, Vector3d(0.15 + 0.3 * off, 0.12 + 0.4 * off, 0.05 + 0.2 * off).cwiseAbs2());
}

}  // namespace

void RouteTracker::add_frame() {
  const Shot shot = take_shot(robot_);
  const Pose step = pose_.to_local(shot.pose);
  Matrix3d jacobian = Matrix3d::Identity();
  jacobian(0, 2) = pose_.y - shot.pose.y;
  jacobian(1, 2) = shot.pose.x - pose_.x;
  covariance_ = jacobian * covariance_ * jacobian.transpose() + turned(pose_.yaw, odometry_variances(step));
  pose_ = shot.pose;
  frames_.add(shot, step);
  metres_without_fix_ += norm(step.position());
  metres_since_search_ += norm(step.position());
}

bool RouteTracker::look() {
  if (!robot_.whereabouts()) return false;
  const api::Whereabouts here = robot_.whereabouts().value();
  if (here.floor_id != floor_id_) {
    floor_id_ = here.floor_id;
    pose_ = here.pose;
    covariance_ = first_covariance();
    frames_.clear();
    lead_.reset();
  } else if (distance(pose_.position(), here.pose.position()) < kLeastFrameSpacing) {
    return false;
  }
  add_frame();
  const double spread = std::sqrt(covariance_(0, 0) + covariance_(1, 1));
  const std::optional<Fix> fix =
      frames_.match_near(floor_id_, pose_, std::min(0.8 + 2 * spread, kLongestReach));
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
  const Vector3d innovation(fix.pose.x - pose_.x, fix.pose.y - pose_.y, wrap_angle(fix.pose.yaw - pose_.yaw));
  const Matrix3d information = (covariance_ + fix_covariance(fix)).inverse();
  if (innovation.dot(information * innovation) > kOutlier) return false;
  const Matrix3d gain = covariance_ * information;
  const Vector3d shift = gain * innovation;
  pose_ = {pose_.x + shift.x(), pose_.y + shift.y(), wrap_angle(pose_.yaw + shift.z())};
  covariance_ -= gain * covariance_;
  return true;
}

bool RouteTracker::relocate() {
  if (frames_.size() < kSureWindow || metres_since_search_ < kSearchEveryMetres) return false;
  metres_since_search_ = 0;
  const std::optional<Lead> earlier = std::exchange(lead_, std::nullopt);
  const std::optional<Fix> fix = frames_.match_anywhere();
  if (!fix || fix->confidence < kSureConfidence || fix->fit < kSureFit) return false;
  lead_ = {*fix, pose_};
  if (!earlier || earlier->fix.floor_id != fix->floor_id) return false;
  const Pose apart = earlier->fix.pose.to_parent(earlier->odometry.to_local(pose_)).to_local(fix->pose);
  if (norm(apart.position()) > kAgreeMetres || std::abs(apart.yaw) > kAgreeRadians) return false;

  pose_ = fix->pose;
  covariance_ = first_covariance();
  tell_driver(fix->floor_id);
  robot_.note("located", fmt::format("by its camera, at ({:.1f}, {:.1f}) on {}", fix->pose.x, fix->pose.y,
                                     robot_.whereabouts().value().floor));
  return true;
}

void RouteTracker::tell_driver(int64_t floor_id) {
  robot_.require(protocol::request("set_pose").set("pose", pose_).set("floor_id", floor_id));
  robot_.set_whereabouts(floor_id, pose_);
  floor_id_ = floor_id;
  metres_without_fix_ = 0;
  lead_.reset();
}

}  // namespace errand::client
