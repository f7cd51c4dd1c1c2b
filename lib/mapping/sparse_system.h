#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "lib/mapping/uncertain_pose.h"

namespace errand::mapping {

// A sparse, symmetric, positive definite matrix of 3 x 3 blocks, solved by Eigen's Cholesky
// factorisation. Every method can be cancelled, and none can abort.
class SparseSystem {
 public:
  using Coupling = std::pair<size_t, size_t>;

  // Only the diagonal blocks and those named in `couplings`, in either order, may be added to.
  SparseSystem(size_t blocks, std::span<const Coupling> couplings);
  ~SparseSystem();

  void clear();
  // Adds to block (row, column), and by symmetry to (column, row).
  void add(size_t row, size_t column, const Matrix3& block);
  // Throws if the matrix is not positive definite.
  void factorize();
  // For the matrix as it was last factorised.
  std::vector<Vector3> solve(std::span<const Vector3> right_side) const;
  // For the matrix as it is now. Factorising grows faster than the map does, so while the matrix has
  // changed little, the old factor only guides conjugate gradients.
  std::vector<Vector3> solve_changed(std::span<const Vector3> right_side);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace errand::mapping
