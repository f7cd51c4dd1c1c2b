#include "lib/vision/appearance.h"

#include <algorithm>
#include <numeric>

#include "lib/base/cancel.h"
#include "lib/base/large_vector.h"
#include "lib/vision/probe.h"

namespace errand::vision {
namespace {

constexpr size_t kBackgroundSample = 512;
constexpr int kBlurSample = 48;
constexpr int kMonotonySample = 40;
constexpr int kLeastBlur = 2;
constexpr int kMostBlur = 64;
// Two frames that are less alike than this show different places.
constexpr double kSamePlace = 0.5;
// In blurs.
constexpr int kFarApart = 4;

std::vector<View> sample_views(std::span<const Descriptor> frames) {
  std::vector<View> sample;
  for (size_t i = 0; i < frames.size(); i += frames.size() / kBackgroundSample + 1) {
    if (!frames[i].featureless()) sample.push_back(frames[i].view(kOwnView));
  }
  return sample;
}

}  // namespace

Appearance::Appearance(std::span<const Descriptor> frames)
    : background_(sample_views(frames)),
      patterns_(large_vector<Pattern>(frames.size())),
      outlines_(large_vector<OutlineBlock>((frames.size() + kBlockFrames - 1) / kBlockFrames)) {
  for (size_t frame = 0; frame < frames.size(); ++frame) {
    poll_cancel();
    if (frames[frame].featureless()) continue;
    patterns_[frame] = background_.pattern(frames[frame], kOwnView);
    const Outline outline = background_.outline(frames[frame], kOwnView);
    for (int i = 0; i < kOutlineSize; ++i)
      outlines_[frame / kBlockFrames][i][frame % kBlockFrames] = outline[i];
  }
  blur_ = measure_blur();
  monotony_ = measure_monotony(frames);
}

size_t Appearance::bytes() const {
  return sizeof(*this) + patterns_.size() * sizeof(Pattern) + outlines_.size() * sizeof(OutlineBlock);
}

int Appearance::measure_blur() const {
  int lag = kLeastBlur;
  for (; lag < std::min(kMostBlur, size() / 2); ++lag) {
    double products = 0;
    int count = 0;
    for (int frame = lag; frame < size(); frame += size() / kBlurSample + 1, ++count) {
      products +=
          std::inner_product(pattern(frame).begin(), pattern(frame).end(), pattern(frame - lag).begin(), 0);
    }
    if (products < kSamePlace * count * kPatternLength * kPatternLength) break;
  }
  return lag;
}

double Appearance::measure_monotony(std::span<const Descriptor> frames) const {
  const int stride = size() / kMonotonySample + 1;
  std::vector<float> similarities;
  for (int one = 0; one < size(); one += stride) {
    poll_cancel();
    if (frames[one].featureless()) continue;
    const Probe probe(frames[one], background_);
    for (int other = 0; other < size(); other += stride) {
      if (std::abs(one - other) > kFarApart * blur_ && !frames[other].featureless())
        similarities.push_back(probe.own_similarity(pattern(other)));
    }
  }
  if (similarities.empty()) return 0;
  const auto middle = similarities.begin() + std::ssize(similarities) / 2;
  std::ranges::nth_element(similarities, middle);
  return *middle;
}

}  // namespace errand::vision
