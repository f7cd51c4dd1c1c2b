#include "lib/vision/appearance.h"

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/large_vector.h"

namespace errand::vision {
namespace {

// Frames. More would slow the first query and change little.
constexpr size_t kBackgroundSample = 512;
constexpr int kLagSample = 48;
// Frames. The truth is seldom known better than the least; the most bounds the work for a route taught at a
// crawl.
constexpr int kLeastCorrelationLength = 2;
constexpr int kMostCorrelationLength = 64;
// Two frames whose correlation is less than this show different places.
constexpr double kSamePlace = 0.4;

std::vector<View> sample_views(std::span<const Descriptor> frames) {
  std::vector<View> sample;
  for (size_t i = 0; i < frames.size(); i += frames.size() / kBackgroundSample + 1) {
    if (!frames[i].featureless()) sample.push_back(frames[i].view(kOwnView));
  }
  return sample;
}

}  // namespace

Appearance::Appearance(std::span<const Descriptor> frames)
    : background_(sample_views(frames), usual_lens(frames)),
      patterns_(large_vector<Pattern>(frames.size())),
      thumbnails_(large_vector<ThumbnailBlock>((frames.size() + kBlockFrames - 1) / kBlockFrames)) {
  for (size_t frame = 0; frame < frames.size(); ++frame) {
    poll_cancel();
    if (frames[frame].featureless()) continue;
    patterns_[frame] = background_.pattern(frames[frame], kOwnView);
    const Thumbnail thumbnail = background_.thumbnail(frames[frame], kOwnView);
    for (int i = 0; i < kThumbnailSize; ++i)
      thumbnails_[frame / kBlockFrames][i][frame % kBlockFrames] = thumbnail[i];
  }
  correlation_length_ = measure_correlation_length();
}

size_t Appearance::bytes() const {
  return sizeof(*this) + patterns_.size() * sizeof(Pattern) + thumbnails_.size() * sizeof(ThumbnailBlock);
}

int Appearance::measure_correlation_length() const {
  int lag = kLeastCorrelationLength;
  for (; lag < std::min(kMostCorrelationLength, size() / 2); ++lag) {
    double sum = 0;
    int count = 0;
    for (int frame = lag; frame < size(); frame += size() / kLagSample + 1, ++count)
      sum += correlation(pattern(frame), pattern(frame - lag));
    if (sum < kSamePlace * count) break;
  }
  return lag;
}

}  // namespace errand::vision
