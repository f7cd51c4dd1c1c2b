#include "lib/mapping/sparse_system.h"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCholesky>
#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::mapping {

// Eigen has no way to interrupt a factorisation, but it accepts any number type, and takes one square
// root for each column. This is a double whose square root polls for cancellation.
struct PollingDouble {
  double value = 0;

  PollingDouble(double from = 0) : value(from) {}
  bool operator==(const PollingDouble&) const = default;
  bool operator<=(PollingDouble other) const { return value <= other.value; }
  PollingDouble& operator+=(PollingDouble other) { return *this = value + other.value; }
  PollingDouble& operator-=(PollingDouble other) { return *this = value - other.value; }
  PollingDouble& operator/=(PollingDouble other) { return *this = value / other.value; }
  friend PollingDouble operator+(PollingDouble a, PollingDouble b) { return a.value + b.value; }
  friend PollingDouble operator*(PollingDouble a, PollingDouble b) { return a.value * b.value; }
  friend PollingDouble operator/(PollingDouble a, PollingDouble b) { return a.value / b.value; }
  friend PollingDouble sqrt(PollingDouble a) {
    poll_cancel();
    return std::sqrt(a.value);
  }
};

}  // namespace errand::mapping

template <>
struct Eigen::NumTraits<errand::mapping::PollingDouble> : Eigen::NumTraits<double> {
  using Real = errand::mapping::PollingDouble;
  using NonInteger = Real;
  using Nested = Real;
  using Literal = Real;
};

namespace errand::mapping {
namespace {

constexpr int kCrowdedDegree = 400;
constexpr int kGradientSteps = 12;  // more cost about as much as a new factor
constexpr double kGradientTolerance = 1e-3;

using Matrix = Eigen::SparseMatrix<double>;

// Eigen's own entry points copy and permute the matrix without a pause. Ours is in order already.
struct OrderedCholesky
    : Eigen::SimplicialLLT<Eigen::SparseMatrix<PollingDouble>, Eigen::Upper, Eigen::NaturalOrdering<int>> {
  void analyse(const Matrix& upper) { analyzePattern_preordered(upper.cast<PollingDouble>(), false); }
  void factorise(const Matrix& upper) { factorize_preordered<false>(upper.cast<PollingDouble>()); }

  Eigen::VectorXd substitute(const Eigen::VectorXd& right_side) const {
    Eigen::VectorX<PollingDouble> values = right_side.cast<PollingDouble>();
    poll_cancel();
    matrixL().solveInPlace(values);
    poll_cancel();
    matrixU().solveInPlace(values);
    return values.unaryExpr([](PollingDouble number) { return number.value; });
  }
};

struct FactorPreconditioner : Eigen::IdentityPreconditioner {
  const OrderedCholesky* cholesky = nullptr;

  Eigen::VectorXd solve(const Eigen::VectorXd& residual) const { return cholesky->substitute(residual); }
};

Eigen::VectorXd in_order(std::span<const Vector3> blocks, const std::vector<int>& places) {
  Eigen::VectorXd values(3 * std::ssize(places));
  for (size_t block = 0; block < places.size(); ++block)
    values.segment<3>(3L * places[block]) = blocks[block];
  return values;
}

std::vector<Vector3> by_block(const Eigen::VectorXd& values, const std::vector<int>& places) {
  std::vector<Vector3> blocks(places.size());
  for (size_t block = 0; block < places.size(); ++block)
    blocks[block] = values.segment<3>(3L * places[block]);
  return blocks;
}

// Each block's place in an order that keeps the factor sparse. Ordering whole blocks is a ninth of the work.
std::vector<int> elimination_places(size_t blocks, std::span<const SparseSystem::Coupling> couplings) {
  const int size = static_cast<int>(blocks);
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(blocks + couplings.size());
  for (int block = 0; block < size; ++block) entries.emplace_back(block, block, 1);
  std::vector<int> degrees(blocks);
  for (const auto& [a, b] : couplings) {
    ++degrees[a];
    ++degrees[b];
  }
  // A block that is coupled to very many, as a calibration is, slows the ordering and belongs last anyway.
  const auto ordinary = [&](size_t block) { return degrees[block] <= kCrowdedDegree; };
  for (const auto& [a, b] : couplings) {
    if (ordinary(a) && ordinary(b)) entries.emplace_back(static_cast<int>(a), static_cast<int>(b), 1);
  }
  Eigen::SparseMatrix<float> pattern(size, size);
  pattern.setFromTriplets(entries.begin(), entries.end());
  poll_cancel();
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(pattern, order);
  poll_cancel();
  std::stable_partition(order.indices().begin(), order.indices().end(), ordinary);
  std::vector<int> places(blocks);
  for (int place = 0; place < size; ++place) places[order.indices()[place]] = place;
  return places;
}

}  // namespace

struct SparseSystem::State {
  std::vector<int> places;
  std::vector<std::vector<int>> rows;  // for each block column, its block rows down to the diagonal
  Matrix upper;
  OrderedCholesky cholesky;
  bool factorized = false;
};

SparseSystem::SparseSystem(size_t blocks, std::span<const Coupling> couplings)
    : state_(std::make_unique<State>()) {
  auto& [places, rows, upper, cholesky, factorized] = *state_;
  places = elimination_places(blocks, couplings);
  rows.resize(blocks);
  for (const int place : places) rows[place].push_back(place);
  for (const auto& [a, b] : couplings) {
    rows[std::max(places[a], places[b])].push_back(std::min(places[a], places[b]));
  }
  const int size = 3 * static_cast<int>(blocks);
  upper.resize(size, size);
  upper.reserve(static_cast<Eigen::Index>(9 * (blocks + couplings.size())));
  for (int column = 0; column < size; ++column) {
    poll_cancel();
    std::vector<int>& above = rows[column / 3];
    if (column % 3 == 0) {
      std::ranges::sort(above);
      above.erase(std::unique(above.begin(), above.end()), above.end());
    }
    upper.startVec(column);
    for (const int block : above) {
      for (int row = 3 * block; row < 3 * block + 3 && row <= column; ++row)
        upper.insertBack(row, column) = 0;
    }
  }
  upper.finalize();
  cholesky.analyse(upper);
}

SparseSystem::~SparseSystem() = default;

void SparseSystem::clear() {
  std::fill_n(state_->upper.valuePtr(), state_->upper.nonZeros(), 0.0);
}

void SparseSystem::add(size_t row, size_t column, const Matrix3& block) {
  const int top = state_->places[row];
  const int left = state_->places[column];
  if (top > left) return add(column, row, block.transpose());
  const std::vector<int>& above = state_->rows[left];
  const auto offset = 3 * (std::ranges::lower_bound(above, top) - above.begin());
  Matrix& upper = state_->upper;
  for (int j = 0; j < 3; ++j) {
    double* values = upper.valuePtr() + upper.outerIndexPtr()[3 * left + j] + offset;
    for (int i = 0; i < (top == left ? j + 1 : 3); ++i) values[i] += block(i, j);
  }
}

void SparseSystem::factorize() {
  state_->cholesky.factorise(state_->upper);
  state_->factorized = state_->cholesky.info() == Eigen::Success;
  if (!state_->factorized) {
    throw Error(Fault::damaged_data, "the scans' poses cannot be solved for",
                "Look for wild jumps in the odometry.");
  }
}

std::vector<Vector3> SparseSystem::solve(std::span<const Vector3> right_side) const {
  return by_block(state_->cholesky.substitute(in_order(right_side, state_->places)), state_->places);
}

std::vector<Vector3> SparseSystem::solve_changed(std::span<const Vector3> right_side) {
  if (state_->factorized) {
    Eigen::ConjugateGradient<Matrix, Eigen::Upper, FactorPreconditioner> gradients(state_->upper);
    gradients.preconditioner().cholesky = &state_->cholesky;
    gradients.setMaxIterations(kGradientSteps).setTolerance(kGradientTolerance);
    const Eigen::VectorXd solution = gradients.solve(in_order(right_side, state_->places));
    if (gradients.info() == Eigen::Success) return by_block(solution, state_->places);
  }
  factorize();
  return solve(right_side);
}

}  // namespace errand::mapping
