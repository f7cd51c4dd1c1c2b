#pragma once

#include <span>
#include <vector>

#include "lib/vision/similarity_matrix.h"

namespace errand::vision {

// Turns similarities into likelihood ratios of being at a taught frame against being on no route. Dim light
// lowers all of a window's scores and a monotonous corridor raises them. So the best place has to beat chance
// and the window's own runner-up, as in SeqSLAM's uniqueness test, by more where look-alikes are to be
// feared.
class Evidence {
 public:
  // The matrices are of one window, which had `seen` frames with features before its repeats were dropped.
  Evidence(std::span<const SimilarityMatrix> matrices, double seen);

  std::vector<double> likelihood_ratios(const SimilarityMatrix& matrix, size_t index) const;

 private:
  double lead_share_;
  double bar_;  // the similarity that speaks neither way, before a frame's own margin
  double weight_;
};

}  // namespace errand::vision
