#include "core/vision/pattern.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace errand::vision {
namespace {

// Not all of the mean view goes, or a route of a few like frames would have nothing left.
constexpr float kShareRemoved = 0.9F;
constexpr int kPooledColumns = 2;
constexpr int kPooledRows = 4;

template <typename Value>
std::array<float, kOutlineSize> pooled(const std::array<Value, kViewSize>& fine) {
  std::array<float, kOutlineSize> coarse{};
  for (int column = 0; column < kColumns; ++column) {
    for (int row = 0; row < kRows; ++row) {
      const int cell = column / kPooledColumns * (kRows / kPooledRows) + row / kPooledRows;
      for (int i = 0; i < kDirections; ++i) {
        coarse[cell * kDirections + i] += fine[column * kColumnSize + row * kDirections + i];
      }
    }
  }
  return coarse;
}

template <size_t kSize>
std::array<int8_t, kSize> with_length(const std::array<float, kSize>& values, float length) {
  // Separate sums, and rounding by truncation of a positive number, let the compiler use vectors.
  std::array<float, kDirections> squares{};
  for (size_t cell = 0; cell < kSize; cell += kDirections) {
    for (int i = 0; i < kDirections; ++i) squares[i] += values[cell + i] * values[cell + i];
  }
  const float scale = length / std::sqrt(std::accumulate(squares.begin(), squares.end(), 1e-6F));
  constexpr int kLift = 1024;
  std::array<int8_t, kSize> scaled;
  for (size_t i = 0; i < kSize; ++i) {
    const auto rounded = static_cast<int16_t>(static_cast<int>(values[i] * scale + (kLift + 0.5F)) - kLift);
    scaled[i] = static_cast<int8_t>(std::clamp<int16_t>(rounded, -INT8_MAX, INT8_MAX));
  }
  return scaled;
}

// A cell without even noise is overexposed. It may hide anything, so it speaks neither for nor against.
bool is_washed_out(const View& view, int start) {
  int sum = 0;
  for (int i = 0; i < kDirections; ++i) sum += view[start + i];
  return sum <= kDirections;
}

}  // namespace

float visible_share(const View& view) {
  int visible = 0;
  for (int start = 0; start < kViewSize; start += kDirections) visible += is_washed_out(view, start) ? 0 : 1;
  return static_cast<float>(visible) / (kColumns * kRows);
}

Background::Background(std::span<const View> sample) {
  for (const View& view : sample) {
    for (int i = 0; i < kViewSize; ++i)
      fine_[i] += static_cast<float>(view[i]) / static_cast<float>(sample.size());
  }
  const float level = std::accumulate(fine_.begin(), fine_.end(), 0.0F) / kViewSize;
  for (float& value : fine_) value = std::lerp(level, value, kShareRemoved);
  coarse_ = pooled(fine_);
}

Pattern Background::pattern(const View& view) const {
  Strengths rest;
  for (int i = 0; i < kViewSize; ++i) rest[i] = static_cast<float>(view[i]) - fine_[i];
  for (int start = 0; start < kViewSize; start += kDirections) {
    if (is_washed_out(view, start)) std::fill_n(&rest[start], kDirections, 0.0F);
  }
  even_out_cells(rest, 1);
  return with_length(rest, kPatternLength);
}

Outline Background::outline(const View& view) const {
  std::array<float, kOutlineSize> rest = pooled(view);
  for (int i = 0; i < kOutlineSize; ++i) rest[i] -= coarse_[i];
  return with_length(rest, kOutlineLength);
}

}  // namespace errand::vision
