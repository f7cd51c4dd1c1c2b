#include "lib/grid/bit_grid.h"

#include <array>
#include <bit>

#include "lib/base/large_vector.h"

namespace errand::grid {
namespace {

constexpr uint64_t kAllBits = ~uint64_t{0};

// Swaps the off-diagonal quarters of the square, then of its quarters, and so on.
void transpose_square(std::array<uint64_t, 64>& square) {
  uint64_t low_halves = 0x00000000ffffffff;
  for (int half = 32; half > 0; half /= 2, low_halves ^= low_halves << half) {
    for (int first = 0; first < 64; first += 2 * half) {
      for (int i = first; i < first + half; ++i) {
        const uint64_t differing = ((square[i] >> half) ^ square[i + half]) & low_halves;
        square[i] ^= differing << half;
        square[i + half] ^= differing;
      }
    }
  }
}

}  // namespace

BitGrid::BitGrid(int width, int height)
    : width_(width),
      height_(height),
      stride_((width + kWordBits - 1) / kWordBits + 2),
      words_(large_vector<uint64_t>(static_cast<size_t>(stride_) * (height + 2))) {}

BitGrid::BitGrid(const OccupancyGrid& grid) : BitGrid(grid.frame.width, grid.frame.height) {
  for (int y = 0; y < height_; ++y) {
    poll_cancel();
    for (int x = 0; x < width_; ++x) row(y)[x >> 6] |= uint64_t{is_open(grid.at({x, y}))} << (x & 63);
  }
}

void BitGrid::set_run(int y, int x0, int x1, bool open) {
  for (int word = x0 >> 6; word * kWordBits < x1; ++word) {
    uint64_t mask = kAllBits << std::max(x0 - word * kWordBits, 0);
    if (x1 < (word + 1) * kWordBits) mask &= ~(kAllBits << (x1 & 63));
    row(y)[word] = open ? row(y)[word] | mask : row(y)[word] & ~mask;
  }
}

int BitGrid::closed_from(int x, int y) const {
  int word = x >> 6;
  uint64_t closed = ~row(y)[word] & (kAllBits << (x & 63));
  while (closed == 0) closed = ~row(y)[++word];
  return word * kWordBits + std::countr_zero(closed);
}

int BitGrid::closed_back_from(int x, int y) const {
  int word = x >> 6;
  uint64_t closed = ~row(y)[word] & (kAllBits >> (63 - (x & 63)));
  while (closed == 0) closed = ~row(y)[--word];
  return word * kWordBits + 63 - std::countl_zero(closed);
}

int BitGrid::open_from(int x, int y) const {
  int word = x >> 6;
  uint64_t bits = row(y)[word] & (kAllBits << (x & 63));
  while (bits == 0 && word < words_in_row()) bits = row(y)[++word];
  return bits == 0 ? width_ : word * kWordBits + std::countr_zero(bits);
}

BitGrid BitGrid::clone() const {
  BitGrid copy(width_, height_);
  for (int y = 0; y < height_; ++y) {
    poll_cancel();
    std::copy_n(row(y), words_in_row(), copy.row(y));
  }
  return copy;
}

BitGrid BitGrid::transposed() const {
  BitGrid turned(height_, width_);
  std::array<uint64_t, 64> square{};
  for (int y0 = 0; y0 < height_; y0 += kWordBits) {
    poll_cancel();
    for (int x0 = 0; x0 < width_; x0 += kWordBits) {
      for (int i = 0; i < kWordBits; ++i) square[i] = y0 + i < height_ ? row(y0 + i)[x0 >> 6] : 0;
      transpose_square(square);
      for (int i = 0; i < kWordBits && x0 + i < width_; ++i) turned.row(x0 + i)[y0 >> 6] = square[i];
    }
  }
  return turned;
}

Rect BitGrid::difference(const BitGrid& other) const {
  Rect changed;
  for (int y = 0; y < height_; ++y) {
    poll_cancel();
    for (int word = 0; word < words_in_row(); ++word) {
      const uint64_t bits = row(y)[word] ^ other.row(y)[word];
      if (bits == 0) continue;
      changed = changed.joined({word * kWordBits + std::countr_zero(bits), y,
                                (word + 1) * kWordBits - std::countl_zero(bits), y + 1});
    }
  }
  return changed;
}

}  // namespace errand::grid
