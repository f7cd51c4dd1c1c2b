#include "lib/vision/probe_window.h"

#include <algorithm>
#include <utility>

namespace errand::vision {

void ProbeWindow::move_to(std::span<const Descriptor> window, const Appearance& route) {
  std::vector<std::unique_ptr<SeenFrame>> earlier = std::exchange(frames_, {});
  frames_.resize(window.size());
  for (size_t i = 0; i < window.size(); ++i) {
    if (window[i].featureless()) continue;
    const Bytes bytes = window[i].bytes();
    const auto same = std::ranges::find_if(earlier, [bytes](const std::unique_ptr<SeenFrame>& frame) {
      return frame && std::ranges::equal(bytes, frame->probe.descriptor());
    });
    frames_[i] =
        same != earlier.end() ? std::move(*same) : std::make_unique<SeenFrame>(window[i], route.background());
  }
}

float ProbeWindow::similarity(size_t index, const Appearance& route, int taught_frame) {
  SeenFrame& frame = *frames_[index];
  Known& known = frame.known[static_cast<size_t>(taught_frame) % frame.known.size()];
  if (known.taught_frame != taught_frame)
    known = {taught_frame, frame.probe.similarity(route.pattern(taught_frame))};
  return known.similarity;
}

double ProbeWindow::independent_frames() const {
  double count = 0;
  const Pattern* before = nullptr;
  for (const auto& frame : frames_) {
    if (!frame) continue;
    const Pattern& pattern = frame->probe.own_pattern();
    count += before != nullptr ? 1 - std::clamp(correlation(pattern, *before), 0.0F, 1.0F) : 1;
    before = &pattern;
  }
  return count;
}

size_t ProbeWindow::bytes() const {
  size_t sum = sizeof(*this);
  for (const auto& frame : frames_) sum += frame ? sizeof(frame->known) + frame->probe.bytes() : 0;
  return sum;
}

}  // namespace errand::vision
