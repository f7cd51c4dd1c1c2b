#include "core/vision/kernels.h"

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

TEST_P(Kernels, MultiplyStripsAsPlainLoopsDo) {
  Pattern taught;
  PaddedViews views;
  fill(taught, INT8_MAX);
  for (auto& view : views) fill(view, INT8_MAX);
  StripProducts expected{};
  for (int view = 0; view < kViews; ++view) {
    for (int shift = 0; shift < kShifts; ++shift) {
      for (int i = 0; i < kViewSize; ++i)
        expected[view][i / kStripSize][shift] += taught[i] * views[view][i + shift * kColumnSize];
    }
  }
  StripProducts products;
  multiply_strips(taught, views, products);
  EXPECT_EQ(products, expected);
}

TEST_P(Kernels, MultiplyOutlinesAsPlainLoopsDo) {
  OutlineBlock block;
  OutlineViews views;
  for (auto& element : block) fill(element, 20);
  for (auto& element : views) fill(element, 20);
  std::array<int16_t, kBlockFrames> best{};
  multiply_outlines(block, views, best.data());
  for (int frame = 0; frame < kBlockFrames; ++frame) {
    int expected = INT_MIN;
    for (int view = 0; view < kViews; ++view) {
      int product = 0;
      for (int i = 0; i < kOutlineSize; ++i) product += block[i][frame] * views[i][view];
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
