#pragma once

#include <array>
#include <span>

#include "lib/vision/descriptor.h"

// Views as they are compared: less what all of a route has in common, and of one length.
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
using Pattern = std::array<int8_t, kViewSize>;

// An eighth of a pattern, for the first look over many frames. It is short enough for the product of
// two to fit 16 bits, rounding included.
constexpr int kOutlineSize = kViewSize / 8;
constexpr float kOutlineLength = 172;
using Outline = std::array<int8_t, kOutlineSize>;

// Of the cells that show the scene, the share that are not overexposed.
float visible_share(const Descriptor& frame);

// What a route shows everywhere: the lines of its corridors, and parts of the robot.
class Background {
 public:
  explicit Background(std::span<const View> sample);

  Pattern pattern(const Descriptor& frame, int view) const;
  Outline outline(const Descriptor& frame, int view) const;

 private:
  std::array<int16_t, kViewSize> mean_{};
};

}  // namespace errand::vision
