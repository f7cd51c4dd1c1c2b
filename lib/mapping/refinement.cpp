#include "lib/mapping/refinement.h"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "lib/mapping/icp.h"

namespace errand::mapping {
namespace {

constexpr double kFaceSize = 0.5;  // metres: above what the poses are still off by
// These two bound the work for a keyframe. More partners make the graph denser, and no more exact.
constexpr size_t kObserversPerFace = 6;
constexpr size_t kPartners = 4;
constexpr size_t kSameVisit = 3;       // keyframes this close in the log saw a face from much the same spot
constexpr int kLeastShared = 12;       // points: about a metre of wall
constexpr Sigma kPoseDoubt{0.2, 0.1};  // loose, so that it only holds what the faces leave open

// Remembers only the first few keyframes to see each face. Later visits are all matched to those, so the
// work for a scan does not grow with the number of visits.
class Covisibility {
 public:
  // Returns the earlier keyframes that saw most of what keyframe i sees, each from another visit.
  std::vector<size_t> partners_of(size_t i, const Surface& on_floor) {
    std::map<size_t, int> shared;
    for (const SurfacePoint& point : on_floor) {
      std::vector<size_t>& observers = by_face_[face_key(point, kFaceSize)];
      for (const size_t observer : observers) ++shared[observer];
      if (observers.empty() || (observers.size() < kObserversPerFace && observers.back() + 1 < i)) {
        observers.push_back(i);
      }
    }
    std::vector<std::pair<int, size_t>> ranked;
    for (const auto& [observer, count] : shared) {
      if (count >= kLeastShared && observer + 1 < i) ranked.emplace_back(-count, observer);
    }
    std::ranges::sort(ranked);
    std::vector<size_t> partners;
    for (const auto& entry : ranked) {
      const size_t observer = entry.second;
      const auto same_visit = [&](size_t other) {
        return std::max(other, observer) - std::min(other, observer) <= kSameVisit;
      };
      if (partners.size() < kPartners && std::ranges::none_of(partners, same_visit))
        partners.push_back(observer);
    }
    return partners;
  }

 private:
  std::unordered_map<uint64_t, std::vector<size_t>> by_face_;
};

}  // namespace

std::vector<Constraint> match_overlapping(const Survey& survey, const Progress& progress) {
  const std::vector<Pose>& poses = survey.graph.poses;
  Covisibility covisibility;
  std::vector<Constraint> matches;
  for (size_t i = 0; i < poses.size(); ++i) {
    progress("matching", static_cast<double>(i) / static_cast<double>(poses.size()));
    const Surface& source = survey.keyframes[i].surface;
    Surface on_floor;
    append(on_floor, source, poses[i]);
    std::vector<size_t> partners = covisibility.partners_of(i, on_floor);
    if (survey.keyframes[i].run->fixed) continue;
    if (!survey.keyframes[i].starts_run()) partners.push_back(i - 1);
    for (const size_t partner : partners) {
      const Pose guess = poses[partner].to_local(poses[i]);
      const IcpResult match =
          icp(source, IcpTarget(survey.keyframes[partner].surface), guess, {guess, kPoseDoubt.covariance()});
      if (match.inliers >= kLeastShared) matches.push_back({partner, i, match.pose, match.information});
    }
  }
  return matches;
}

}  // namespace errand::mapping
