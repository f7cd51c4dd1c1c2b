#include "lib/mapping/sparse_system.h"

#include <gtest/gtest.h>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::mapping {
namespace {

const std::vector<SparseSystem::Coupling> kCouplings{{2, 0}, {1, 2}};

TEST(SparseSystem, SolvesWithBlocksAddedToEitherSide) {
  const Matrix3 own{{9, 1, 0}, {1, 8, 2}, {0, 2, 7}};
  const Matrix3 link{{1, 2, 0}, {0, 1, -1}, {0.5, 0, 1}};
  SparseSystem system(3, kCouplings);
  for (size_t i = 0; i < 3; ++i) system.add(i, i, own);
  system.add(2, 0, link);
  system.add(1, 2, link);
  system.factorize();
  const std::vector<Vector3> x{{1, 2, 3}, {-1, 0, 4}, {2, -2, 1}};
  const std::vector<Vector3> right{own * x[0] + link.transpose() * x[2], own * x[1] + link * x[2],
                                   own * x[2] + link * x[0] + link.transpose() * x[1]};
  const std::vector<Vector3> solved = system.solve(right);
  for (size_t i = 0; i < 9; ++i) EXPECT_NEAR(solved[i / 3][i % 3], x[i / 3][i % 3], 1e-12);
}

TEST(SparseSystem, FollowsSmallAndLargeChangesOfTheMatrix) {
  const std::vector<Vector3> ones(100, Vector3{1, 1, 1});
  SparseSystem system(ones.size(), {});
  for (const double growth : {0.0, 0.001, 50.0}) {
    const auto entry = [&](size_t i) { return 1 + growth * static_cast<double>(i * i) / 100; };
    system.clear();
    for (size_t i = 0; i < ones.size(); ++i) system.add(i, i, Vector3(entry(i), 2, 3).asDiagonal());
    const std::vector<Vector3> solved = system.solve_changed(ones);
    for (size_t i = 0; i < ones.size(); ++i) EXPECT_NEAR(solved[i][0] * entry(i), 1, 0.01);
    const bool kept_factor = system.solve(ones).back()[0] == 1;
    EXPECT_EQ(kept_factor, growth < 1);
  }
}

TEST(SparseSystem, ThrowsOnASingularMatrix) {
  SparseSystem system(3, kCouplings);
  EXPECT_THROW(system.factorize(), Error);
}

TEST(SparseSystem, CanBeCancelledInTheMiddleOfAFactorisation) {
  SparseSystem system(3, kCouplings);
  for (size_t i = 0; i < 3; ++i) system.add(i, i, Matrix3::Identity());
  cancel_hook = [] {
    static int polls = 0;
    if (++polls == 5) throw std::runtime_error("cancelled");
  };
  EXPECT_THROW(system.factorize(), std::runtime_error);
  cancel_hook = nullptr;
}

}  // namespace
}  // namespace errand::mapping
