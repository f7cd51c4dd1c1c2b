#include "lib/sketch/layout.h"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "lib/base/cancel.h"
#include "lib/base/disjoint_sets.h"

namespace errand::sketch {
namespace {

// The numbers of groups order the layout, so a group goes by its first landmark.
void join_under_first(DisjointSets& groups, int a, int b) {
  const auto [first, second] = std::minmax({groups.find(a), groups.find(b)});
  groups.join(second, first);
}

// Along one axis, passages across it put landmarks on one line and passages along it order the lines.
// Returns each landmark's line. Lines come in the order of `wishes` where the passages allow, and share
// a number where their wishes are equal.
std::optional<std::vector<int>> rank_along(Heading axis, std::span<const Passage> passages,
                                           const std::vector<int>& wishes) {
  const int count = static_cast<int>(wishes.size());
  DisjointSets lines(count);
  for (const auto& [from, heading, to] : passages) {
    if (heading != axis && heading != opposite(axis)) join_under_first(lines, from, to);
  }
  std::vector<std::vector<int>> later(count);
  std::vector<int> waiting_for(count, 0);
  for (auto [from, heading, to] : passages) {
    if (heading == opposite(axis)) {
      std::swap(from, to);
    } else if (heading != axis) {
      continue;
    }
    later[lines.find(from)].push_back(lines.find(to));
    ++waiting_for[lines.find(to)];
  }

  using WishRankLine = std::array<int, 3>;
  std::priority_queue<WishRankLine, std::vector<WishRankLine>, std::greater<>> ready;
  for (int line = 0; line < count; ++line) {
    if (lines.find(line) == line && waiting_for[line] == 0) ready.push({wishes[line], 0, line});
  }
  std::vector<int> ranks(count, 0);
  int rank = -1;
  std::optional<int> last_wish;
  while (!ready.empty()) {
    poll_cancel();
    const auto [wish, least_rank, line] = ready.top();
    ready.pop();
    if (wish != last_wish || least_rank > rank) ++rank;
    last_wish = wish;
    ranks[line] = rank;
    for (const int next : later[line]) {
      if (--waiting_for[next] == 0) ready.push({wishes[next], rank + 1, next});
    }
  }
  if (std::ranges::any_of(waiting_for, [](int lines_before) { return lines_before > 0; }))
    return std::nullopt;
  for (int landmark = 0; landmark < count; ++landmark) ranks[landmark] = ranks[lines.find(landmark)];
  return ranks;
}

bool is_tangled(const Layout& layout, std::span<const Passage> passages) {
  std::vector<bool> taken(static_cast<size_t>(layout.columns) * layout.rows);
  const auto take = [&](Slot slot) {
    auto cell = taken[static_cast<size_t>(slot.row) * layout.columns + slot.column];
    const bool was_free = !cell;
    cell = true;
    return was_free;
  };
  if (!std::ranges::all_of(layout.slots, take)) return true;
  for (const Passage& passage : passages) {
    poll_cancel();
    Slot slot = layout.slots[passage.from];
    int& along = passage.heading == kEast ? slot.column : slot.row;
    for (++along; slot != layout.slots[passage.to]; ++along) {
      if (!take(slot)) return true;
    }
  }
  return false;
}

struct Wishes {
  std::vector<int> columns;
  std::vector<int> rows;
};

// As drawn; then packed, with unconnected parts one below the other; then a line for everything.
std::vector<Wishes> arrangements_to_try(const Sketch& sketch, std::span<const Passage> passages) {
  DisjointSets parts(sketch.size());
  for (const Passage& passage : passages) join_under_first(parts, passage.from, passage.to);
  Wishes drawn;
  Wishes packed;
  Wishes spread;
  for (int index = 0; index < sketch.size(); ++index) {
    const Spot spot = sketch[index].drawn_at.value_or(Spot{});
    drawn.columns.push_back(spot.column);
    drawn.rows.push_back(spot.line);
    packed.columns.push_back(0);
    packed.rows.push_back(parts.find(index));
    spread.columns.push_back(index);
    spread.rows.push_back(parts.find(index) * kMaxLandmarks + index);
  }
  if (std::ranges::count(drawn.rows, 0) > 0) return {packed, spread};
  return {drawn, packed, spread};
}

}  // namespace

bool fit_together(int landmarks, std::span<const Passage> passages) {
  const std::vector<int> no_wishes(landmarks, 0);
  return rank_along(kEast, passages, no_wishes) && rank_along(kSouth, passages, no_wishes);
}

std::optional<Layout> lay_out(const Sketch& sketch) {
  const std::vector<Passage> passages = sketch.passages();
  Layout layout;
  for (const Wishes& wishes : arrangements_to_try(sketch, passages)) {
    const auto columns = rank_along(kEast, passages, wishes.columns);
    const auto rows = rank_along(kSouth, passages, wishes.rows);
    if (!columns || !rows) return std::nullopt;
    layout = {};
    for (int index = 0; index < sketch.size(); ++index) {
      layout.slots.push_back({(*columns)[index], (*rows)[index]});
      layout.columns = std::max(layout.columns, (*columns)[index] + 1);
      layout.rows = std::max(layout.rows, (*rows)[index] + 1);
    }
    layout.tangled = is_tangled(layout, passages);
    if (!layout.tangled) break;
  }
  return layout;
}

}  // namespace errand::sketch
