#include "lib/vision/shortlist.h"

#include <algorithm>
#include <climits>
#include <cmath>

#include "lib/base/cancel.h"

namespace errand::vision {
namespace {

constexpr size_t kShortlistLength = 16;
constexpr size_t kMostSamples = 4;
// Older frames say too little about where the window ends.
constexpr size_t kRecentFrames = 10;
constexpr std::array kRoughSpeeds = {0.0, 0.7, 1.0, 1.4};
// In blurs: places that compete for the shortlist lie this far apart, and each is widened by as much.
constexpr int kPlaceLength = 3;

struct Sample {
  int age;
  const Descriptor* frame;
};

struct Nominee {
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

OutlineViews outlines_of(const Sample& sample, const Background& background) {
  OutlineViews views{};
  for (int view = 0; view < kViews; ++view) {
    const Outline outline = background.outline(*sample.frame, view);
    for (int i = 0; i < kOutlineSize; ++i) views[i][view] = int16_t{outline[i]};
  }
  return views;
}

// How many of the route's frames lie between a sample and the end of the window.
size_t frames_back(const Sample& sample, double speed, const Stretch& stretch) {
  return std::lround(std::min<double>(sample.age * speed * stretch.step, stretch.route->size()));
}

// For each frame, the greatest sum of the samples' fits along a steady drive that ends there.
std::vector<int> fit_drives(const std::vector<Sample>& samples, const Stretch& stretch) {
  const std::span<const OutlineBlock> blocks = stretch.route->outlines();
  std::vector<OutlineViews> views;
  views.reserve(samples.size());
  for (const Sample& sample : samples) views.push_back(outlines_of(sample, stretch.route->background()));
  // Zeros stand for the frames before the route's first.
  const size_t lead = frames_back(samples.back(), kRoughSpeeds.back(), stretch);
  std::vector fits(samples.size(), std::vector<int16_t>(lead + blocks.size() * kBlockFrames));
  std::vector<int> drives;
  drives.reserve(blocks.size() * kBlockFrames);
  for (const OutlineBlock& block : blocks) {
    poll_cancel();
    const size_t first = lead + drives.size();
    for (size_t i = 0; i < samples.size(); ++i) multiply_outlines(block, views[i], &fits[i][first]);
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

std::vector<Nominee> nominate(const std::vector<Sample>& samples, std::span<const Stretch> stretches) {
  std::vector<Nominee> nominees;
  for (size_t i = 0; i < stretches.size(); ++i) {
    const std::vector<int> fits = fit_drives(samples, stretches[i]);
    const int length = kPlaceLength * stretches[i].route->blur();
    for (int first = stretches[i].first; first <= stretches[i].last; first += length) {
      const auto top = std::max_element(fits.begin() + first,
                                        fits.begin() + std::min(first + length, stretches[i].last + 1));
      nominees.push_back({*top, i, static_cast<int>(top - fits.begin())});
    }
  }
  const auto kept = nominees.begin() + static_cast<ptrdiff_t>(std::min(kShortlistLength, nominees.size()));
  std::ranges::partial_sort(nominees, kept, std::greater(), &Nominee::fit);
  nominees.erase(kept, nominees.end());
  // Beside a clear favourite, a poor fit cannot matter.
  const int least = nominees.front().fit - std::abs(nominees.front().fit) / 2;
  std::erase_if(nominees, [least](const Nominee& nominee) { return nominee.fit < least; });
  return nominees;
}

}  // namespace

std::vector<Stretch> shortlist(std::span<const Descriptor> window, std::span<const Stretch> stretches) {
  std::vector<Nominee> nominees = nominate(sample_window(window), stretches);
  std::ranges::sort(nominees, {},
                    [](const Nominee& nominee) { return std::pair(nominee.stretch, nominee.frame); });
  std::vector<Stretch> listed;
  for (const Nominee& nominee : nominees) {
    Stretch around = stretches[nominee.stretch];
    const int margin = kPlaceLength * around.route->blur();
    around.first = std::max(around.first, nominee.frame - margin);
    around.last = std::min(around.last, nominee.frame + margin);
    if (!listed.empty() && listed.back().route == around.route && listed.back().last + 1 >= around.first) {
      listed.back().last = around.last;
    } else {
      listed.push_back(around);
    }
  }
  return listed;
}

}  // namespace errand::vision
