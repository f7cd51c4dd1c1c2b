#include "cli/recordings/transform_tree.h"

#include <Eigen/Geometry>
#include <algorithm>

namespace errand::cli {
namespace {

// Samples farther apart than this, in seconds, say nothing of the time between, unless they barely differ:
// some drivers fall silent while the robot stands.
constexpr double kLongestGap = 2.5;
constexpr double kBarelyMoved = 0.1;  // metres and radians
// Ends a walk round a loop of frames.
constexpr size_t kDeepestTree = 100;

Eigen::Vector3d translation_of(const Transform& transform) {
  return Eigen::Vector3d(transform.translation.data());
}

Eigen::Quaterniond rotation_of(const Transform& transform) {
  return Eigen::Quaterniond(transform.rotation.data()).normalized();
}

bool is_sound(const Transform& transform) {
  return translation_of(transform).allFinite() &&
         std::abs(Eigen::Vector4d(transform.rotation.data()).norm() - 1) < 0.1;
}

bool barely_differ(const Transform& a, const Transform& b) {
  return (translation_of(a) - translation_of(b)).norm() < kBarelyMoved &&
         rotation_of(a).angularDistance(rotation_of(b)) < kBarelyMoved;
}

Transform between(const Transform& a, const Transform& b, double share) {
  const Eigen::Vector3d at = translation_of(a) + share * (translation_of(b) - translation_of(a));
  const Eigen::Quaterniond turn = rotation_of(a).slerp(share, rotation_of(b));
  return {{at.x(), at.y(), at.z()}, {turn.x(), turn.y(), turn.z(), turn.w()}};
}

}  // namespace

void TransformTree::add(const StampedTransform& sample, bool is_static) {
  if (!is_sound(sample.transform) || sample.child == sample.header.frame) return;
  Link& link = links_[{sample.child, sample.header.frame}];
  if (is_static) {
    link.fixed = sample.transform;
  } else {
    link.samples.push_back({sample.header.stamp, sample.transform});
  }
}

void TransformTree::merge(TransformTree& other) {
  links_.merge(other.links_);
  for (const auto& [frames, twin] : other.links_) {
    Link& link = links_[frames];
    if (twin.fixed) link.fixed = twin.fixed;
    link.samples.insert(link.samples.end(), twin.samples.begin(), twin.samples.end());
  }
  other.links_.clear();
}

void TransformTree::settle() {
  for (auto& [frames, link] : links_) {
    std::ranges::stable_sort(link.samples, {}, &Sample::time);
    link.never_moves = std::ranges::adjacent_find(link.samples, std::not_equal_to(), &Sample::transform) ==
                       link.samples.end();
    // Of two parents that claim a frame, the one that is heard more often has it.
    const auto& [child, parent] = frames;
    std::string& known = parents_.try_emplace(child, parent).first->second;
    if (link.samples.size() > links_.at({child, known}).samples.size()) known = parent;
  }
}

std::vector<std::string> TransformTree::lineage(const std::string& frame) const {
  std::vector<std::string> frames{frame};
  while (frames.size() < kDeepestTree && parents_.contains(frames.back()))
    frames.push_back(parents_.at(frames.back()));
  return frames;
}

bool TransformTree::is_rigid(const std::string& frame, const std::string& ancestor) const {
  const std::vector<std::string> frames = lineage(frame);
  for (size_t i = 1; i < frames.size() && frames[i - 1] != ancestor; ++i) {
    if (!links_.at({frames[i - 1], frames[i]}).samples.empty()) return false;
  }
  return true;
}

std::optional<Transform> TransformTree::Link::at(double time, double overrun) const {
  if (samples.empty()) return fixed;
  const auto after = std::ranges::lower_bound(samples, time, {}, &Sample::time);
  if (after != samples.end() && after->time == time) return after->transform;
  if (after == samples.begin() || after == samples.end()) {
    // ROS 1 repeats a static transform on /tf, at long intervals and dated ahead.
    if (never_moves) return samples.front().transform;
    if (after == samples.begin())
      return after->time - time <= kOverrun ? std::optional(after->transform) : std::nullopt;
    return time - samples.back().time <= overrun ? std::optional(samples.back().transform) : std::nullopt;
  }
  const Sample& before = *(after - 1);
  const double gap = after->time - before.time;
  if (gap > kLongestGap && !barely_differ(before.transform, after->transform)) return std::nullopt;
  return between(before.transform, after->transform, (time - before.time) / gap);
}

std::optional<PlanarTransform> TransformTree::find(const std::string& frame, const std::string& in,
                                                   double time, double overrun) const {
  std::array branches{lineage(frame), lineage(in)};
  if (branches[0].back() != branches[1].back()) return std::nullopt;
  const auto first_own =
      std::mismatch(branches[0].rbegin(), branches[0].rend(), branches[1].rbegin(), branches[1].rend()).first;
  const size_t shared = first_own - branches[0].rbegin();

  std::array<Eigen::Isometry3d, 2> in_fork{Eigen::Isometry3d::Identity(), Eigen::Isometry3d::Identity()};
  for (size_t side = 0; side < 2; ++side) {
    const std::vector<std::string>& frames = branches[side];
    for (size_t i = 0; i + shared < frames.size(); ++i) {
      const std::optional<Transform> link = links_.at({frames[i], frames[i + 1]}).at(time, overrun);
      if (!link) return std::nullopt;
      in_fork[side].prerotate(rotation_of(*link)).pretranslate(translation_of(*link));
    }
  }
  const Eigen::Isometry3d found = in_fork[1].inverse() * in_fork[0];
  return PlanarTransform{{found(0, 3), found(1, 3), std::atan2(found(1, 0), found(0, 0))}, found(2, 2)};
}

}  // namespace errand::cli
