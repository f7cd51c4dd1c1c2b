#pragma once

#include <array>
#include <span>

#include "lib/vision/descriptor.h"

// Views as they are compared: less what all of a route has in common, whitened by a centre-surround and an
// end-stopping filter, and of one length.
namespace errand::vision {

// A pattern is compared in blocks of cells, each of which may shift on its own.
constexpr int kBlockColumns = 4;
constexpr int kBlockRows = 3;
constexpr int kBlocksAcross = kColumns / kBlockColumns;
constexpr int kBlocksDown = kRows / kBlockRows;
// A slice has two directions of one cell from every block, so that each block has a lane of a vector.
constexpr int kSliceSize = 2 * kBlocksAcross * kBlocksDown;
constexpr int kSlicesPerCell = kDirections / 2;

constexpr int pattern_index(int column, int row, int direction) {
  const int cell = column % kBlockColumns * kBlockRows + row % kBlockRows;
  const int block = column / kBlockColumns * kBlocksDown + row / kBlockRows;
  return (cell * kSlicesPerCell + direction / 2) * kSliceSize + 2 * block + direction % 2;
}

constexpr float kPatternLength = 512;
constexpr float kUnitProduct = kPatternLength * kPatternLength;
using Pattern = std::array<int8_t, kViewSize>;

// An eighth of a pattern, for the first look over many frames. It is short enough for the product of
// two to fit 16 bits, rounding included.
constexpr int kThumbnailSize = kViewSize / 8;
constexpr float kThumbnailLength = 172;
using Thumbnail = std::array<int8_t, kThumbnailSize>;

// From -1 to 1, with nothing shifted.
float correlation(const Pattern& one, const Pattern& other);

// What a route shows everywhere: the lines of its corridors, parts of the robot, and the rim of its lens.
// Frames are taken to have the route's lens, whatever was guessed for each.
class Background {
 public:
  Background(std::span<const View> sample, Lens lens);

  // Of the cells that show the scene, the share that are not overexposed.
  float visible_share(const Descriptor& frame) const;
  // `roll` turns the view about its middle, by a small angle in radians.
  Pattern pattern(const Descriptor& frame, int view, float roll = 0) const;
  Thumbnail thumbnail(const Descriptor& frame, int view) const;
  // The correlation of a view with the background. It is high in a corridor of the route's style, under
  // the route's light and on its line, whether or not the place was taught.
  float resemblance(const Descriptor& frame, int view) const;

 private:
  Lens lens_;
  std::array<int16_t, kViewSize> mean_{};
  Pattern mean_pattern_{};
};

}  // namespace errand::vision
