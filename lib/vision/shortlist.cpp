#include "lib/vision/shortlist.h"

#include <algorithm>
#include <climits>
#include <cmath>

#include "lib/base/cancel.h"

namespace errand::vision {
namespace {

// Places. Comparing these in full costs about as much as the coarse pass over 10 km.
constexpr size_t kShortlistLength = 16;
constexpr size_t kLeastShortlistLength = 4;
// Frames of the window. Each costs a pass over all thumbnails, and neighbours say much the same.
constexpr size_t kMostSamples = 4;
// Older frames say too little about where the window ends.
constexpr size_t kRecentFrames = 10;
// As multiples of the expected speed. Thumbnails change slowly, so few will do.
constexpr std::array kRoughSpeeds = {0.0, 0.7, 1.0, 1.4};
// In correlation lengths: places that compete for the shortlist lie this far apart, and each is widened by as
// much.
constexpr int kPlaceLength = 3;

struct Sample {
  int age;
  const Descriptor* frame;
};

struct Candidate {
  int fit;
  size_t stretch;
  int frame;
};

std::vector<Sample> sample_window(std::span<const Descriptor> window) {
  std::vector<size_t> ages;
  for (size_t age = 0; age < window.size() && ages.size() < kRecentFrames; ++age) {
    if (!window[window.size() - 1 - age].featureless()) ages.push_back(age);
  }
  std::vector<Sample> samples(std::min(kMostSamples, ages.size()));
  for (size_t i = 0; i < samples.size(); ++i) {
    const size_t age = ages[i == 0 ? 0 : i * (ages.size() - 1) / (samples.size() - 1)];
    samples[i] = {static_cast<int>(age), &window[window.size() - 1 - age]};
  }
  return samples;
}

ThumbnailViews thumbnails_of(const Sample& sample, const Background& background) {
  ThumbnailViews views{};
  for (int view = 0; view < kViews; ++view) {
    const Thumbnail thumbnail = background.thumbnail(*sample.frame, view);
    for (int i = 0; i < kThumbnailSize; ++i) views[i][view] = int16_t{thumbnail[i]};
  }
  return views;
}

// How many of the route's frames lie between a sample and the end of the window.
size_t frames_back(const Sample& sample, double speed, const Stretch& stretch) {
  return std::lround(std::min<double>(sample.age * speed * stretch.step, stretch.route->size()));
}

// For each frame, the greatest sum of the samples' fits along a steady drive that ends there.
std::vector<int> fit_drives(const std::vector<Sample>& samples, const Stretch& stretch) {
  const std::span<const ThumbnailBlock> blocks = stretch.route->thumbnails();
  std::vector<ThumbnailViews> views;
  views.reserve(samples.size());
  for (const Sample& sample : samples) views.push_back(thumbnails_of(sample, stretch.route->background()));
  // Zeros stand for the frames before the route's first.
  const size_t lead = frames_back(samples.back(), kRoughSpeeds.back(), stretch);
  std::vector fits(samples.size(), std::vector<int16_t>(lead + blocks.size() * kBlockFrames));
  std::vector<int> drives;
  drives.reserve(blocks.size() * kBlockFrames);
  for (const ThumbnailBlock& block : blocks) {
    poll_cancel();
    const size_t first = lead + drives.size();
    for (size_t i = 0; i < samples.size(); ++i) multiply_thumbnails(block, views[i], &fits[i][first]);
    std::array<int, kBlockFrames> best{};
    best.fill(INT_MIN);
    for (const double speed : kRoughSpeeds) {
      std::array<int, kBlockFrames> sums{};
      for (size_t i = 0; i < samples.size(); ++i) {
        const int16_t* fit = &fits[i][first - frames_back(samples[i], speed, stretch)];
        for (int frame = 0; frame < kBlockFrames; ++frame) sums[frame] += fit[frame];
      }
      for (int frame = 0; frame < kBlockFrames; ++frame) best[frame] = std::max(best[frame], sums[frame]);
    }
    drives.insert(drives.end(), best.begin(), best.end());
  }
  return drives;
}

std::vector<Candidate> best_candidates(const std::vector<Sample>& samples,
                                       std::span<const Stretch> stretches) {
  std::vector<Candidate> candidates;
  for (size_t i = 0; i < stretches.size(); ++i) {
    const std::vector<int> fits = fit_drives(samples, stretches[i]);
    const int length = kPlaceLength * stretches[i].route->correlation_length();
    for (int first = stretches[i].first; first <= stretches[i].last; first += length) {
      const auto top = std::max_element(fits.begin() + first,
                                        fits.begin() + std::min(first + length, stretches[i].last + 1));
      candidates.push_back({*top, i, static_cast<int>(top - fits.begin())});
    }
  }
  const auto kept =
      candidates.begin() + static_cast<ptrdiff_t>(std::min(kShortlistLength, candidates.size()));
  std::ranges::partial_sort(candidates, kept, std::greater(), &Candidate::fit);
  candidates.erase(kept, candidates.end());
  // Beside a clear favourite, a poor fit cannot win. The first few stay, to show what a runner-up scores.
  const int least = candidates.front().fit - std::abs(candidates.front().fit) / 2;
  while (candidates.size() > kLeastShortlistLength && candidates.back().fit < least) candidates.pop_back();
  return candidates;
}

}  // namespace

std::vector<Stretch> shortlist(std::span<const Descriptor> window, std::span<const Stretch> stretches) {
  std::vector<Candidate> candidates = best_candidates(sample_window(window), stretches);
  std::ranges::sort(candidates, {},
                    [](const Candidate& candidate) { return std::pair(candidate.stretch, candidate.frame); });
  std::vector<Stretch> listed;
  for (const Candidate& candidate : candidates) {
    Stretch around = stretches[candidate.stretch];
    const int margin = kPlaceLength * around.route->correlation_length();
    around.first = std::max(around.first, candidate.frame - margin);
    around.last = std::min(around.last, candidate.frame + margin);
    if (!listed.empty() && listed.back().route == around.route && listed.back().last + 1 >= around.first) {
      listed.back().last = around.last;
    } else {
      listed.push_back(around);
    }
  }
  return listed;
}

}  // namespace errand::vision
