#pragma once

#include <array>
#include <optional>

#include "lib/vision/lens.h"
#include "lib/vision/picture.h"

// What the default method keeps of a frame: how strong its edges are, by place and direction. This is a
// histogram of oriented gradients (HOG; Dalal and Triggs, 2005). The bytes are laid out as docs/vision.md
// says.
namespace errand::vision {

constexpr uint8_t kDescriptorVersion = 1;

constexpr int kColumns = 16;
constexpr int kRows = 12;
constexpr int kDirections = 8;
constexpr int kCells = kColumns * kRows;
constexpr int kColumnSize = kRows * kDirections;
constexpr int kViewSize = kColumns * kColumnSize;

// A frame is also described as if the camera had stepped right by these shares of the distance to the
// walls. The view that fits a taught frame therefore says how far left of it the robot is.
constexpr std::array kSidesteps = {-0.6, -0.3, 0.0, 0.3, 0.6};
constexpr int kViews = kSidesteps.size();
constexpr int kOwnView = kViews / 2;

// Edge strengths from 0 to 15, by column, then row, then direction.
using View = std::array<uint8_t, kViewSize>;

// For each cell, whether it shows the scene, and not the rim of the lens or what lies beyond the frame.
using Mask = std::array<bool, kCells>;

// Without a lens, it is guessed from the frame.
std::vector<uint8_t> describe(const Frame& frame, std::optional<Lens> lens = std::nullopt);

// Reads a descriptor that somebody else holds.
class Descriptor {
 public:
  // Throws if the bytes are not a descriptor of this version.
  explicit Descriptor(Bytes bytes);

  // Of a covered lens or a bare wall. It has no views.
  bool featureless() const { return views_ == 0; }
  Bytes bytes() const { return bytes_; }
  bool has_sidesteps() const { return views_ == kViews; }
  // A descriptor without the sidesteps gives its own view for each of them.
  View view(int index) const;
  Lens lens() const { return lens_; }
  // Whether both show the very same picture, as when a video repeats a frame. Sensor noise is more.
  bool repeats(const Descriptor& other) const;
  // All that a taught frame needs, marked with its route's lens if that is known.
  std::vector<uint8_t> without_sidesteps(std::optional<Lens> lens = std::nullopt) const;

 private:
  Bytes packed_view(int index) const;

  Bytes bytes_;
  int views_;
  Lens lens_;
};

// The lens that most of the frames have. One frame with dark corners may fool the guess, and a route does
// not.
Lens usual_lens(std::span<const Descriptor> frames);

}  // namespace errand::vision
