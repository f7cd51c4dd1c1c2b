#include "random_errand.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "lib/sketch/layout.h"
#include "lib/sketch/route.h"

namespace errand::sketch {
namespace {

class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  int below(int limit) { return static_cast<int>(engine_() % limit); }
  template <typename T>
  void shuffle(std::vector<T>& items) {
    for (int left = static_cast<int>(items.size()); left > 1; --left)
      std::swap(items[left - 1], items[below(left)]);
  }

 private:
  std::mt19937_64 engine_;
};

// The landmarks that are kept, joined wherever a straight run of passages joins them.
Sketch keep_only(const Sketch& whole, const std::vector<bool>& kept) {
  Sketch part;
  std::vector<int> index(whole.size(), kNoLandmark);
  for (int i = 0; i < whole.size(); ++i) {
    if (kept[i]) index[i] = part.add(whole[i].id, whole[i].key);
  }
  for (auto [from, heading, to] : whole.passages()) {
    while (to != kNoLandmark && !kept[to]) to = whole[to].neighbours[heading];
    if (kept[from] && to != kNoLandmark) part.join({index[from], heading, index[to]});
  }
  return part;
}

Sketch without_passages(const Sketch& whole, const std::vector<Passage>& removed) {
  Sketch rest;
  for (const Landmark& landmark : whole.landmarks()) rest.add(landmark.id, landmark.key);
  for (const Passage& passage : whole.passages()) {
    const auto is_same = [&](const Passage& other) {
      return other.from == passage.from && other.to == passage.to;
    };
    if (std::ranges::none_of(removed, is_same)) rest.join(passage);
  }
  return rest;
}

// Adds a passage that is not in the building but that the parser would accept. A true one may make way for
// it.
Sketch with_wrong_passage(const Sketch& right, Dice& dice) {
  for (int attempt = 0; attempt < 20'000; ++attempt) {
    const Passage wrong{dice.below(right.size()), dice.below(2) == 0 ? kEast : kSouth,
                        dice.below(right.size())};
    if (wrong.from == wrong.to || std::ranges::count(right[wrong.from].neighbours, wrong.to) > 0) continue;
    if (right[wrong.to].neighbours[opposite(wrong.heading)] != kNoLandmark) continue;
    Sketch drawn =
        without_passages(right, {{wrong.from, wrong.heading, right[wrong.from].neighbours[wrong.heading]}});
    drawn.join(wrong);
    if (fit_together(drawn.size(), drawn.passages())) return drawn;
  }
  // A full lattice has no room for one, so its error is a passage that is missing.
  return without_passages(right, {right.passages().front()});
}

}  // namespace

Sketch random_building(uint64_t seed) {
  Dice dice(seed);
  const int columns = 4 + dice.below(4);
  const int count = columns * (3 + dice.below(4));
  Sketch lattice;
  std::vector<Passage> candidates;
  for (int i = 0; i < count; ++i) {
    lattice.add(fmt::format("{:X}", i), fmt::format("{:x}", i), Spot{1 + i / columns, 1 + i % columns});
    if ((i + 1) % columns != 0) candidates.push_back({i, kEast, i + 1});
    if (i + columns < count) candidates.push_back({i, kSouth, i + columns});
  }
  dice.shuffle(candidates);
  std::vector<int> part(count);
  std::iota(part.begin(), part.end(), 0);
  const int loops_in_ten = dice.below(6);
  for (const Passage& passage : candidates) {
    const int ours = part[passage.from];
    const int theirs = part[passage.to];
    if (ours == theirs && dice.below(10) >= loops_in_ten) continue;
    lattice.join(passage);
    std::ranges::replace(part, theirs, ours);
  }
  return lattice;
}

RandomErrand random_errand(uint64_t seed) {
  Dice dice(~seed);
  RandomErrand errand;
  errand.building = random_building(seed);
  const int count = errand.building.size();
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  dice.shuffle(order);
  errand.start = order[count - 1];
  errand.goal = order[count - 2];

  std::vector<bool> kept(count, true);
  for (int left_off = dice.below(count * 4 / 10 + 1); left_off > 0; --left_off)
    kept[order[left_off - 1]] = false;
  errand.drawn = with_wrong_passage(keep_only(errand.building, kept), dice);

  errand.blocked = errand.building.passages();
  dice.shuffle(errand.blocked);
  errand.blocked.resize(dice.below(3));
  errand.reachable =
      !plan_route(without_passages(errand.building, errand.blocked), errand.start, errand.goal).empty();
  return errand;
}

}  // namespace errand::sketch
