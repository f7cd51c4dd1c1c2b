#include "lib/vision/kernels.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <random>

namespace errand::vision {
namespace {

// Runs each test in every instruction set that was compiled and that this processor has.
class Kernels : public testing::TestWithParam<int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  template <typename Values>
  void fill(Values& values, int limit) {
    for (auto& value : values) {
      value = static_cast<typename Values::value_type>(std::uniform_int_distribution(-limit, limit)(random_));
    }
  }

 private:
  std::mt19937 random_{1};
};

int block_product(const Pattern& taught, const WidePattern& seen, int left, int top, int across, int down) {
  int product = 0;
  for (int column = std::max(left, -across); column < std::min(left + kBlockColumns, kColumns - across);
       ++column) {
    for (int row = std::max(top, -down); row < std::min(top + kBlockRows, kRows - down); ++row) {
      for (int i = 0; i < kDirections; ++i)
        product +=
            seen[pattern_index(column, row, i)] * taught[pattern_index(column + across, row + down, i)];
    }
  }
  return product;
}

int plain_fit(const Pattern& taught, const WidePattern& seen, int shift_cost, int turn, int tilt) {
  int sum = 0;
  for (int left = 0; left < kColumns; left += kBlockColumns) {
    for (int top = 0; top < kRows; top += kBlockRows) {
      int best = INT_MIN;
      for (const int across : {-1, 0, 1}) {
        for (const int down : {-1, 0, 1}) {
          best = std::max(best, block_product(taught, seen, left, top, turn + across, down) -
                                    (std::abs(across) + std::abs(down - tilt)) * shift_cost);
        }
      }
      sum += best;
    }
  }
  return sum;
}

TEST_P(Kernels, FitBlocksAsPlainLoopsDo) {
  for (int trial = 0; trial < 20; ++trial) {
    Pattern taught;
    WidePattern seen;
    fill(taught, INT8_MAX);
    fill(seen, INT8_MAX);
    const int shift_cost = 4000 * trial;
    SpreadPattern spread;
    spread_pattern(taught, spread);
    int best = INT_MIN;
    for (const int turn : {-1, 0, 1}) {
      for (const int tilt : {-1, 0, 1})
        best = std::max(best, plain_fit(taught, seen, shift_cost, turn, tilt));
    }
    EXPECT_EQ(fit_blocks(spread, seen, shift_cost), best);
  }
}

TEST_P(Kernels, MultiplyThumbnailsAsPlainLoopsDo) {
  ThumbnailBlock block;
  ThumbnailViews views;
  for (auto& element : block) fill(element, 20);
  for (auto& element : views) fill(element, 20);
  std::array<int16_t, kBlockFrames> best{};
  multiply_thumbnails(block, views, best.data());
  for (int frame = 0; frame < kBlockFrames; ++frame) {
    int expected = INT_MIN;
    for (int view = 0; view < kViews; ++view) {
      int product = 0;
      for (int i = 0; i < kThumbnailSize; ++i) product += block[i][frame] * views[i][view];
      expected = std::max(expected, product);
    }
    EXPECT_EQ(best[frame], expected);
  }
}

TEST_P(Kernels, SumDifferencesAsPlainLoopsDoAtEveryLength) {
  const std::vector<ErrorTerm> terms = {{0, 1.1F}, {1, 200.3F}, {7, -3.7F}, {30, 0.01F}};
  for (size_t length = 0; length < 140; ++length) {
    std::vector<float> taught(length + 30);
    fill(taught, 255);
    std::vector<float> expected(length);
    for (size_t n = 0; n < length; ++n) {
      for (const ErrorTerm& term : terms) expected[n] += std::abs(taught[n + term.offset] - term.value);
    }
    std::vector<float> sums(length, -1);
    sum_differences(taught.data(), terms, sums);
    EXPECT_EQ(sums, expected);
  }
}

INSTANTIATE_TEST_SUITE_P(EveryTarget, Kernels, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()));

}  // namespace
}  // namespace errand::vision
