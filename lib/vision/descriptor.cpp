#include "lib/vision/descriptor.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "lib/base/error.h"
#include "lib/vision/edges.h"

namespace errand::vision {
namespace {

// The version, then the number of views with a flag for the lens.
constexpr size_t kHeaderBytes = 2;
constexpr uint8_t kFisheyeFlag = 0x80;
constexpr size_t kPackedViewBytes = kViewSize / 2;

// Grey levels by which the cells of a frame must differ. A covered sensor's noise averages out to less.
constexpr float kLeastContrast = 1.5F;

// Of a view's strengths. Sensor noise alone changes more of them from one frame to the next.
constexpr int kLeastChanges = kViewSize / 12;

bool has_contrast(const Frame& frame) {
  const std::vector<float> cells = resample(frame, kColumns, kRows);
  const auto count = static_cast<float>(cells.size());
  const float mean = std::accumulate(cells.begin(), cells.end(), 0.0F) / count;
  float squares = 0;
  for (const float cell : cells) squares += (cell - mean) * (cell - mean);
  return squares / count >= kLeastContrast * kLeastContrast;
}

std::vector<uint8_t> header_for(int views, Lens lens) {
  return {kDescriptorVersion, static_cast<uint8_t>(views | (lens == Lens::fisheye ? kFisheyeFlag : 0))};
}

}  // namespace

std::vector<uint8_t> describe(const Frame& frame, std::optional<Lens> lens) {
  const Picture small = shrink_for_edges(frame);
  if (!has_contrast(Frame(small))) return {kDescriptorVersion, 0};
  const Lens kind = lens ? *lens : guess_lens(Frame(small));
  std::vector<uint8_t> bytes = header_for(kViews, kind);
  for (const View& view : edge_views(small, kind)) {
    for (size_t i = 0; i < kPackedViewBytes; ++i) {
      bytes.push_back(static_cast<uint8_t>(view[i] | view[i + kPackedViewBytes] << 4));
    }
  }
  return bytes;
}

Descriptor::Descriptor(Bytes bytes)
    : bytes_(bytes),
      views_(bytes.size() < kHeaderBytes ? -1 : bytes[1] & ~kFisheyeFlag),
      lens_(views_ > 0 && (bytes[1] & kFisheyeFlag) != 0 ? Lens::fisheye : Lens::plain) {
  if (!bytes.empty() && bytes[0] != kDescriptorVersion) {
    throw Error(Fault::bad_argument,
                fmt::format("the descriptor is of version {}, not {}", bytes[0], kDescriptorVersion),
                "Describe the frame again with this release of errand.");
  }
  if ((views_ != 0 && views_ != 1 && views_ != kViews) ||
      bytes.size() != kHeaderBytes + views_ * kPackedViewBytes) {
    throw Error(Fault::bad_argument, fmt::format("these {} bytes are not a descriptor", bytes.size()),
                "errand.describe_frame makes one.");
  }
}

Bytes Descriptor::packed_view(int index) const {
  return bytes_.subspan(kHeaderBytes + (views_ == 1 ? 0 : index) * kPackedViewBytes, kPackedViewBytes);
}

View Descriptor::view(int index) const {
  View view;
  std::ranges::copy(packed_view(index), view.begin());
  for (size_t i = 0; i < kPackedViewBytes; ++i) {
    view[i + kPackedViewBytes] = view[i] >> 4;
    view[i] &= 0xF;
  }
  return view;
}

bool Descriptor::repeats(const Descriptor& other) const {
  if (featureless() || other.featureless()) return false;
  const Bytes one = packed_view(kOwnView);
  const Bytes another = other.packed_view(kOwnView);
  int changed = 0;
  for (size_t i = 0; i < kPackedViewBytes; ++i) {
    const auto difference = static_cast<uint8_t>(one[i] ^ another[i]);
    changed += ((difference & 0x0F) != 0) + ((difference & 0xF0) != 0);
  }
  return changed < kLeastChanges;
}

std::vector<uint8_t> Descriptor::without_sidesteps(std::optional<Lens> lens) const {
  if (featureless()) return {kDescriptorVersion, 0};
  std::vector<uint8_t> bytes = header_for(1, lens.value_or(lens_));
  bytes.resize(kHeaderBytes + kPackedViewBytes);
  std::ranges::copy(packed_view(kOwnView), bytes.begin() + kHeaderBytes);
  return bytes;
}

Lens usual_lens(std::span<const Descriptor> frames) {
  int64_t lead = 0;
  for (const Descriptor& frame : frames) {
    if (!frame.featureless()) lead += frame.lens() == Lens::fisheye ? 1 : -1;
  }
  return lead > 0 ? Lens::fisheye : Lens::plain;
}

}  // namespace errand::vision
