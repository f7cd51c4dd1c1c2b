#include "lib/mapping/refinement.h"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "lib/mapping/alignment.h"

namespace errand::mapping {
namespace {

constexpr double kFaceSize = 0.5;
constexpr size_t kWitnessesPerFace = 6;
constexpr size_t kPartners = 4;
constexpr size_t kSameVisit = 3;  // scanning points this close in the log saw a face from much the same spot
constexpr int kLeastShared = 12;

// Remembers only the first few points to see each face. Later visits are all matched to those, so the
// work for a scan does not grow with the number of visits.
class Witnesses {
 public:
  // Returns the earlier points that saw most of what point i sees, each from another visit.
  std::vector<size_t> partners_of(size_t i, const Surface& on_floor) {
    std::map<size_t, int> shared;
    for (const SurfacePoint& point : on_floor) {
      std::vector<size_t>& witnesses = by_face_[face_key(point, kFaceSize)];
      for (const size_t witness : witnesses) ++shared[witness];
      if (witnesses.empty() || (witnesses.size() < kWitnessesPerFace && witnesses.back() + 1 < i)) {
        witnesses.push_back(i);
      }
    }
    std::vector<std::pair<int, size_t>> ranked;
    for (const auto& [witness, count] : shared) {
      if (count >= kLeastShared && witness + 1 < i) ranked.emplace_back(-count, witness);
    }
    std::ranges::sort(ranked);
    std::vector<size_t> partners;
    for (const auto& entry : ranked) {
      const size_t witness = entry.second;
      const auto same_visit = [&](size_t other) {
        return std::max(other, witness) - std::min(other, witness) <= kSameVisit;
      };
      if (partners.size() < kPartners && std::ranges::none_of(partners, same_visit))
        partners.push_back(witness);
    }
    return partners;
  }

 private:
  std::unordered_map<uint64_t, std::vector<size_t>> by_face_;
};

}  // namespace

std::vector<Tie> match_overlapping(const Survey& survey, const Progress& progress) {
  const std::vector<Pose>& poses = survey.graph.poses;
  Witnesses witnesses;
  std::vector<Tie> matches;
  for (size_t i = 0; i < poses.size(); ++i) {
    progress("matching", static_cast<double>(i) / static_cast<double>(poses.size()));
    const Surface& source = survey.points[i].surface;
    Surface on_floor;
    append(on_floor, source, poses[i]);
    std::vector<size_t> partners = witnesses.partners_of(i, on_floor);
    if (!survey.points[i].starts_run()) partners.push_back(i - 1);
    for (const size_t partner : partners) {
      const Pose guess = poses[partner].to_local(poses[i]);
      const Alignment match =
          align(source, Target(survey.points[partner].surface), guess, {guess, covariance_of(0.2, 0.1)});
      if (match.touching >= kLeastShared) matches.push_back({partner, i, match.pose, match.information});
    }
  }
  return matches;
}

}  // namespace errand::mapping
