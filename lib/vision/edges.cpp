#include "lib/vision/edges.h"

#include <algorithm>
#include <cmath>

namespace errand::vision {
namespace {

// Pixels: a third more than are drawn, so that a warped view stays sharp.
constexpr int kShrunkWidth = 128;
constexpr int kShrunkHeight = 96;
constexpr int kCellPixels = 6;
// Each view is drawn with a margin of one pixel for the gradient.
constexpr int kDrawnWidth = kColumns * kCellPixels + 2;
constexpr int kDrawnHeight = kRows * kCellPixels + 2;
// Cells are evened out only in part, or the noise on a bare wall would count as much as a door frame.
constexpr float kEveningDamper = 2;   // in mean lengths of a cell
constexpr float kStrongestEdge = 15;  // the most that four bits hold
// In half-widths. The rim of a fisheye's picture is a strong edge that moves with the camera, and the
// picture is seldom quite centred.
constexpr double kClearOfRim = 0.85;

using Strengths = std::array<float, kViewSize>;

// Where in the shrunk frame a pixel of a view comes from.
struct Tap {
  int corner;
  float right;
  float down;
};
using Taps = std::array<std::vector<Tap>, kViews>;

Taps make_taps(Lens lens) {
  constexpr double kDrawnHalfWidth = kColumns * kCellPixels / 2.0;
  Taps taps;
  for (int view = 0; view < kViews; ++view) {
    for (int y = 0; y < kDrawnHeight; ++y) {
      for (int x = 0; x < kDrawnWidth; ++x) {
        const Point spot =
            Point{x - (kDrawnWidth - 1) / 2.0, y - (kDrawnHeight - 1) / 2.0} * (1 / kDrawnHalfWidth);
        const Point source = spot_before_sidestep(lens, spot, kSidesteps[view]) * (kShrunkWidth / 2.0);
        const double column = std::clamp(source.x + (kShrunkWidth - 1) / 2.0, 0.0, kShrunkWidth - 1.001);
        const double row = std::clamp(source.y + (kShrunkHeight - 1) / 2.0, 0.0, kShrunkHeight - 1.001);
        taps[view].push_back({static_cast<int>(row) * kShrunkWidth + static_cast<int>(column),
                              static_cast<float>(column - std::floor(column)),
                              static_cast<float>(row - std::floor(row))});
      }
    }
  }
  return taps;
}

const Taps& taps_of(Lens lens) {
  if (lens == Lens::plain) {
    static const Taps kPlain = make_taps(lens);
    return kPlain;
  }
  static const Taps kFisheye = make_taps(lens);
  return kFisheye;
}

std::array<Mask, kViews> make_masks(Lens lens) {
  std::array<Mask, kViews> masks{};
  for (int view = 0; view < kViews; ++view) {
    for (int cell = 0; cell < kCells; ++cell) {
      const auto [column, row] = std::div(cell, kRows);
      const Point spot = Point{column - (kColumns - 1) / 2.0, row - (kRows - 1) / 2.0} * (2.0 / kColumns);
      const Point source = spot_before_sidestep(lens, spot, kSidesteps[view]);
      masks[view][cell] = std::abs(source.x) < 1 && std::abs(source.y) * kColumns < kRows &&
                          (lens == Lens::plain || std::max(norm(spot), norm(source)) < kClearOfRim);
    }
  }
  return masks;
}

std::vector<float> draw_view(const Picture& shrunk, const std::vector<Tap>& taps) {
  const auto between = [](float from, float to, float share) { return from + (to - from) * share; };
  std::vector<float> drawn;
  drawn.reserve(taps.size());
  for (const Tap& tap : taps) {
    const uint8_t* above = &shrunk.pixels[tap.corner];
    const uint8_t* below = above + kShrunkWidth;
    drawn.push_back(
        between(between(above[0], above[1], tap.right), between(below[0], below[1], tap.right), tap.down));
  }
  return drawn;
}

// A pixel counts towards the two cells whose middles it lies between, so that a small shift changes little.
struct CellPair {
  int first;
  int second;
  float second_share;
};

CellPair cells_around(int pixel, int cells) {
  const float at = std::clamp((static_cast<float>(pixel) + 0.5F) / kCellPixels - 0.5F, 0.0F,
                              static_cast<float>(cells - 1));
  const int first = static_cast<int>(at);
  return {first, std::min(first + 1, cells - 1), at - static_cast<float>(first)};
}

// Each gradient is split between the axis and the diagonal that enclose it.
void add_row_of_edges(const float* middle, std::array<float, kColumns * kDirections>& sums) {
  const float* above = middle - kDrawnWidth;
  const float* below = middle + kDrawnWidth;
  for (int x = 0; x < kDrawnWidth - 2; ++x) {
    const float dx = above[x + 2] - above[x] + 2 * (middle[x + 2] - middle[x]) + below[x + 2] - below[x];
    const float dy = below[x] - above[x] + 2 * (below[x + 1] - above[x + 1]) + below[x + 2] - above[x + 2];
    const int axis = std::abs(dx) >= std::abs(dy) ? 4 * (dx < 0) : 2 + 4 * (dy < 0);
    const int diagonal = 1 + 4 * (dy < 0) + 2 * ((dx < 0) != (dy < 0));
    const float on_axis = std::abs(std::abs(dx) - std::abs(dy));
    const float on_diagonal = std::numbers::sqrt2_v<float> * std::min(std::abs(dx), std::abs(dy));
    const auto [left, right, share] = cells_around(x, kColumns);
    sums[left * kDirections + axis] += on_axis * (1 - share);
    sums[left * kDirections + diagonal] += on_diagonal * (1 - share);
    sums[right * kDirections + axis] += on_axis * share;
    sums[right * kDirections + diagonal] += on_diagonal * share;
  }
}

Strengths sum_edges(const std::vector<float>& drawn) {
  Strengths sums{};
  for (int y = 0; y < kDrawnHeight - 2; ++y) {
    std::array<float, kColumns * kDirections> row{};
    add_row_of_edges(&drawn[static_cast<size_t>(y + 1) * kDrawnWidth], row);
    const auto [upper, lower, share] = cells_around(y, kRows);
    for (int column = 0; column < kColumns; ++column) {
      for (int direction = 0; direction < kDirections; ++direction) {
        const float sum = row[column * kDirections + direction];
        sums[column * kColumnSize + upper * kDirections + direction] += sum * (1 - share);
        sums[column * kColumnSize + lower * kDirections + direction] += sum * share;
      }
    }
  }
  return sums;
}

void even_out_cells(Strengths& values) {
  std::array<float, kCells> lengths{};
  float total = 0;
  for (int cell = 0; cell < kCells; ++cell) {
    const float* own = &values[static_cast<size_t>(cell) * kDirections];
    float squares = 0;
    for (int i = 0; i < kDirections; ++i) squares += own[i] * own[i];
    lengths[cell] = std::sqrt(squares);
    total += lengths[cell];
  }
  if (total == 0) return;
  for (int cell = 0; cell < kCells; ++cell) {
    const float scale = 1 / (lengths[cell] + kEveningDamper * total / kCells);
    for (int i = 0; i < kDirections; ++i) values[cell * kDirections + i] *= scale;
  }
}

// Square roots keep a lamp from outweighing all else. The result does not depend on the exposure.
View quantise(Strengths strengths) {
  for (float& strength : strengths) strength = std::sqrt(strength);
  even_out_cells(strengths);
  const float strongest = std::ranges::max(strengths);
  View view{};
  if (strongest == 0) return view;
  for (int i = 0; i < kViewSize; ++i) {
    view[i] = static_cast<uint8_t>(std::lrint(strengths[i] * kStrongestEdge / strongest));
  }
  return view;
}

}  // namespace

Picture shrink_for_edges(const Frame& frame) {
  const std::vector<float> means = resample(frame, kShrunkWidth, kShrunkHeight);
  Picture shrunk{kShrunkWidth, kShrunkHeight, std::vector<uint8_t>(means.size())};
  std::ranges::transform(means, shrunk.pixels.begin(),
                         [](float mean) { return static_cast<uint8_t>(std::lrint(mean)); });
  return shrunk;
}

std::array<View, kViews> edge_views(const Picture& shrunk, Lens lens) {
  std::array<View, kViews> views{};
  for (int view = 0; view < kViews; ++view)
    views[view] = quantise(sum_edges(draw_view(shrunk, taps_of(lens)[view])));
  return views;
}

const Mask& mask_of(Lens lens, int view) {
  static const std::array kMasks = {make_masks(Lens::plain), make_masks(Lens::fisheye)};
  return kMasks[lens == Lens::plain ? 0 : 1][view];
}

}  // namespace errand::vision
