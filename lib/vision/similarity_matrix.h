#pragma once

#include <vector>

#include "lib/vision/probe_window.h"
#include "lib/vision/stretch.h"

namespace errand::vision {

// The similarity of each frame of a window to the taught frames that it may show, if the window is to end
// on a stretch. It is the difference matrix of SeqSLAM (Milford and Wyeth, 2012), with the sign turned.
class SimilarityMatrix {
 public:
  struct Row {
    int first = 0;                    // the taught frame of the first similarity
    std::vector<float> similarities;  // to the stretch's last frame; none for a featureless frame
    float look_alike_margin = 0;
  };

  SimilarityMatrix(ProbeWindow& probes, const Stretch& stretch);

  const Stretch& stretch() const { return stretch_; }
  // Oldest first.
  const std::vector<Row>& rows() const { return rows_; }
  int filled_rows() const { return filled_rows_; }
  double independent_frames() const { return independent_frames_; }
  // For each frame of the stretch, the mean similarity along a drive that ends there at one of kSpeeds.
  std::vector<float> sequence_scores(double speed) const;

 private:
  Stretch stretch_;
  std::vector<Row> rows_;
  int filled_rows_ = 0;
  double independent_frames_;
};

}  // namespace errand::vision
