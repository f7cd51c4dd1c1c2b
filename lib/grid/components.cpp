#include "lib/grid/components.h"

#include <bit>

#include "lib/base/large_vector.h"

namespace errand::grid {
namespace {

size_t count_runs(const BitGrid& open) {
  size_t runs = 0;
  for (int y = 0; y < open.height(); ++y) {
    poll_cancel();
    const uint64_t* row = open.row(y);
    for (int i = 0; i < open.words_in_row(); ++i)
      runs += std::popcount(row[i] & ~(row[i] << 1 | row[i - 1] >> 63));
  }
  return runs;
}

}  // namespace

Components::Components(const BitGrid& open) {
  const size_t runs = count_runs(open);
  run_ends_ = large_vector<uint16_t>(runs);
  labels_ = large_vector<uint32_t>(runs);
  // Union-find in which a parent always comes before its child.
  const auto root = [&](uint32_t run) {
    while (labels_[run] != run) run = labels_[run] = labels_[labels_[run]];
    return run;
  };

  uint32_t run = 0;
  std::vector<int> starts;
  std::vector<int> starts_below;
  for (int y = 0; y < open.height(); ++y) {
    poll_cancel();
    const uint32_t first_below = y > 0 ? first_run_.back() : 0;
    first_run_.push_back(run);
    std::swap(starts, starts_below);
    starts.clear();
    size_t below = 0;
    for (int x0 = open.open_from(0, y); x0 < open.width(); ++run) {
      const int x1 = open.closed_from(x0, y);
      starts.push_back(x0);
      run_ends_[run] = static_cast<uint16_t>(x1);
      labels_[run] = run;
      while (below < starts_below.size() && run_ends_[first_below + below] <= x0) ++below;
      for (size_t i = below; i < starts_below.size() && starts_below[i] < x1; ++i) {
        const uint32_t a = root(run);
        const uint32_t b = root(first_below + i);
        labels_[std::max(a, b)] = std::min(a, b);
      }
      x0 = open.open_from(x1, y);
    }
  }
  first_run_.push_back(run);
  for (uint32_t i = 0; i < run; ++i) {
    if (i % 65536 == 0) poll_cancel();
    labels_[i] = labels_[labels_[i]];
  }
}

uint32_t Components::of(Cell cell) const {
  const uint16_t* ends = run_ends_.data();
  return labels_[std::upper_bound(ends + first_run_[cell.y], ends + first_run_[cell.y + 1], cell.x) - ends];
}

}  // namespace errand::grid
