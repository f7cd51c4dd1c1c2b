#include "lib/grid/cost_field.h"

#include <bit>
#include <cstring>

#include "lib/base/large_vector.h"
#include "lib/grid/clearance.h"

namespace errand::grid {
namespace {

constexpr double kFitSlack = 1e-9;
constexpr int kRecentPatchBits = 12;
constexpr int64_t kMostTabulatedSquares = 1 << 16;

int patches_across(int cells) {
  return (cells + CostField::kPatchSide - 1) / CostField::kPatchSide;
}

// A bit for each of eight weights, set unless it is 0.
uint64_t nonzero_bytes(uint64_t weights) {
  constexpr uint64_t kLowSevens = 0x7f7f7f7f7f7f7f7f;
  constexpr uint64_t kGatherTopBits = 0x0002040810204081;
  const uint64_t carried_into_top = (weights & kLowSevens) + kLowSevens;
  const uint64_t top_bits = (weights | carried_into_top) & ~kLowSevens;
  return top_bits * kGatherTopBits >> 56;
}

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
      stride_(patches_across(open.width()) + 2),
      ids_(large_vector<PatchId>(static_cast<size_t>(stride_) * (patches_across(open.height()) + 2))),
      passable_(open.width(), open.height()) {
  // Only what is used takes memory. The second half is for the patches that updates replace.
  patches_.reserve(2 * ids_.size());
  update(open, open.rect());
}

void CostField::forget_patches() {
  patches_.assign(1, Patch{});
  recent_.assign(size_t{1} << kRecentPatchBits, kSolid);
}

CostField::PatchId CostField::id_of(const Patch& patch) {
  constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  uint64_t hash = 0;
  for (const uint64_t row : std::bit_cast<std::array<uint64_t, kPatchSide>>(patch))
    hash = (std::rotl(hash, 5) ^ row) * kGoldenRatio;
  PatchId& recent = recent_[hash >> (64 - kRecentPatchBits)];
  if (patches_[recent] != patch) {
    recent = static_cast<PatchId>(patches_.size());
    patches_.push_back(patch);
  }
  return recent;
}

// `weights` has the rows of a strip that is one patch high.
void CostField::store_patches(const Rect& strip, std::span<const uint8_t> weights, size_t row_size) {
  static_assert(std::endian::native == std::endian::little && kPatchSide == sizeof(uint64_t));
  for (int y = strip.y0; y < strip.y1; ++y) passable_.set_run(y, strip.x0, strip.x1, false);
  for (int x = strip.x0; x < strip.x1; x += kPatchSide) {
    std::array<uint64_t, kPatchSide> rows{};
    for (int i = 0; i < strip.height(); ++i) {
      std::memcpy(&rows[i], &weights[i * row_size + (x - strip.x0)], kPatchSide);
      passable_.row(strip.y0 + i)[x >> 6] |= nonzero_bytes(rows[i]) << (x & 63);
    }
    ids_[slot_of({x, strip.y0})] = id_of(std::bit_cast<Patch>(rows));
  }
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
  const auto weight_at = [&](int64_t square) -> uint8_t {
    return square < fits_from ? 0 : weight_at_gap(std::sqrt(static_cast<double>(square)) / 2 - radius_);
  };
  const int64_t last = std::max(flat_from, fits_from);
  std::vector<uint8_t> by_square(std::min(last + 1, kMostTabulatedSquares));
  for (size_t square = 0; square < by_square.size(); ++square)
    by_square[square] = weight_at(static_cast<int64_t>(square));

  const Rect near = changed.grown(reach);
  Rect rect = Rect{near.x0 & ~kInPatch, near.y0 & ~kInPatch, (near.x1 + kInPatch) & ~kInPatch,
                   (near.y1 + kInPatch) & ~kInPatch}
                  .within(open.rect());
  const auto across = static_cast<size_t>(patches_across(rect.width()));
  if (patches_.size() + across * patches_across(rect.height()) > 2 * ids_.size()) rect = open.rect();
  if (rect == open.rect()) forget_patches();

  const size_t row_size = static_cast<size_t>(patches_across(rect.width())) * kPatchSide;
  std::vector<uint8_t> strip(row_size * kPatchSide);
  distance_transform(open, rect, reach, [&](int y, std::span<const int64_t> squares) {
    const std::span table(by_square);
    std::ranges::transform(squares, &strip[(y & kInPatch) * row_size],
                           [table, last, &weight_at](int64_t square) {
                             square = std::min(square, last);
                             return square < std::ssize(table) ? table[square] : weight_at(square);
                           });
    if ((y & kInPatch) == kInPatch || y + 1 == rect.y1)
      store_patches({rect.x0, y & ~kInPatch, rect.x1, y + 1}, strip, row_size);
  });
  return rect;
}

}  // namespace errand::grid
