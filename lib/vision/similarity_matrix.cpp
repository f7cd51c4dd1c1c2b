#include "lib/vision/similarity_matrix.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lib/base/cancel.h"
#include "lib/vision/belief.h"

namespace errand::vision {
namespace {

// The weight of each of the two taught frames beside one. A true match also fits them, and a chance one
// does less so.
constexpr float kNeighbourShare = 0.15F;

std::vector<float> smoothed_similarities(ProbeWindow& probes, size_t index, const Appearance& route,
                                         int first, int last) {
  const auto similarity = [&](int frame) {
    return probes.similarity(index, route, std::clamp(frame, 0, route.size() - 1));
  };
  std::vector<float> smoothed(last - first + 1);
  float before = similarity(first - 1);
  float here = similarity(first);
  for (int frame = first; frame <= last; ++frame) {
    poll_cancel();
    const float after = similarity(frame + 1);
    smoothed[frame - first] = here + kNeighbourShare * (before + after - 2 * here);
    before = std::exchange(here, after);
  }
  return smoothed;
}

}  // namespace

SimilarityMatrix::SimilarityMatrix(ProbeWindow& probes, const Stretch& stretch)
    : stretch_(stretch), rows_(probes.size()), independent_frames_(probes.independent_frames()) {
  for (size_t i = 0; i < rows_.size(); ++i) {
    const auto age = static_cast<double>(rows_.size() - 1 - i);
    Row& row = rows_[i];
    row.first = static_cast<int>(std::max(0.0, stretch.first - age * kSpeeds.back() * stretch.step));
    if (probes.featureless(i)) continue;
    row.similarities = smoothed_similarities(probes, i, *stretch.route, row.first, stretch.last);
    row.look_alike_margin = probes.look_alike_margin(i);
    ++filled_rows_;
  }
}

std::vector<float> SimilarityMatrix::sequence_scores(double speed) const {
  std::vector<float> scores(stretch_.size());
  for (size_t i = 0; i < rows_.size(); ++i) {
    poll_cancel();
    const Row& row = rows_[i];
    if (row.similarities.empty()) continue;
    const int64_t back = std::llround(static_cast<double>(rows_.size() - 1 - i) * speed * stretch_.step);
    for (int end = 0; end < stretch_.size(); ++end)
      scores[end] += row.similarities[std::max<int64_t>(0, stretch_.first + end - back - row.first)];
  }
  for (float& score : scores) score /= static_cast<float>(filled_rows_);
  return scores;
}

}  // namespace errand::vision
