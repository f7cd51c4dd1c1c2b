#include "lib/grid/cost_field.h"

#include "lib/base/large_vector.h"
#include "lib/grid/clearance.h"

namespace errand::grid {
namespace {

constexpr double kFitSlack = 1e-9;

// The least clearance of a cell centre at which the robot also fits all the way to a neighbour that
// has it. Half-way between two centres a corner can be nearer than it is to either.
double needed_clearance(double radius) {
  const double passed_at = std::floor(radius - kFitSlack - 0.5) + 0.5;
  const double at_centres = std::hypot(passed_at, 0.5);
  return passed_at > 0 && radius <= at_centres + kFitSlack ? at_centres + kFitSlack : radius - kFitSlack;
}

}  // namespace

CostField::CostField(const BitGrid& open, double radius, double margin)
    : radius_(radius),
      margin_(margin),
      stride_(open.width() + 2),
      weights_(large_vector<uint8_t>(static_cast<size_t>(stride_) * (open.height() + 2))),
      passable_(open.width(), open.height()) {
  update(open, open.rect());
}

int CostField::weight_at_gap(double gap) const {
  const double closeness = std::clamp(1 - gap / margin_, 0.0, 1.0);
  return kUnitWeight + static_cast<int>(std::lrint((kMostWeight - kUnitWeight) * closeness * closeness));
}

Rect CostField::update(const BitGrid& open, const Rect& changed) {
  const int reach = static_cast<int>(std::min<double>(radius_ + margin_ + 1, kMaxSide));
  const double needed = std::max(needed_clearance(radius_), 0.25);
  const auto fits_from = static_cast<int64_t>(std::ceil(4 * needed * needed));
  const auto flat_from = static_cast<int64_t>(std::ceil(4 * (radius_ + margin_) * (radius_ + margin_)));
  const Rect rect = changed.grown(reach).within(open.rect());
  distance_transform(open, rect, reach, [&](int y, std::span<const int64_t> squares) {
    uint8_t* row = &weights_[static_cast<size_t>(y + 1) * stride_ + 1];
    passable_.set_run(y, rect.x0, rect.x1, false);
    uint64_t* bits = passable_.row(y);
    for (int x = rect.x0; x < rect.x1; ++x) {
      const int64_t square = squares[x - rect.x0];
      if (square < fits_from) {
        row[x] = 0;
        continue;
      }
      row[x] = square >= flat_from ? kUnitWeight
                                   : weight_at_gap(std::sqrt(static_cast<double>(square)) / 2 - radius_);
      bits[x >> 6] |= uint64_t{1} << (x & 63);
    }
  });
  return rect;
}

}  // namespace errand::grid
