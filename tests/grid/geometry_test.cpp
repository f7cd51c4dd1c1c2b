#include "lib/base/geometry.h"

#include <gtest/gtest.h>

#include "lib/base/cancel.h"

namespace errand {
namespace {

TEST(Geometry, WorkThatGrowsWithAShapeCanBeCancelled) {
  const Shape room{{{{0, 0}, {9, 0}, {9, 9}, {0, 0}}, {{5, 1}, {7, 1}, {7, 3}, {5, 1}}}, true};
  ASSERT_DOUBLE_EQ(area(room), 38.5);
  cancel_hook = [] { throw std::runtime_error("cancelled"); };
  EXPECT_THROW(area(room), std::runtime_error);
  EXPECT_THROW(contains(room, {1, 1}), std::runtime_error);
  EXPECT_THROW(distance(room, {20, 1}), std::runtime_error);
  cancel_hook = nullptr;
}

}  // namespace
}  // namespace errand
