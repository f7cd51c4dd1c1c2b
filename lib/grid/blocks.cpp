#include "lib/grid/blocks.h"

#include "lib/base/error.h"
#include "lib/base/large_vector.h"

namespace errand::grid {
namespace {

constexpr int kTopLevel = Square::kLevels - 1;
constexpr size_t kPatternBytes = 128;
// Bounds the memory for patterns. The common ones soon come back.
constexpr size_t kMostPatterns = 4096;

}  // namespace

Blocks::Blocks(const CostField& field) : field_(field) {
  const Rect last = Square::around({field.passable().width(), field.passable().height()}, kTopLevel).rect();
  extent_ = {last.x1 - 1, last.y1 - 1};
  for (int level = 0; level < Square::kLevels; ++level) first_[level + 1] = index_of({level, {0, extent_.y}});
  starts_ = large_vector<uint32_t>(first_.back());
  clear();
}

void Blocks::clear() {
  words_ = {0};  // no block starts at 0
  by_pattern_.clear();
  std::ranges::fill(starts_, 0);
}

uint32_t Blocks::make(const Square& square) {
  poll_cancel();
  // What the block is made from: its parts, or at level 0 the patches under it and its far sides.
  std::array<uint32_t, Square::kParts> sources{};
  constexpr int kPatchesAcross = Square::side_at(0) / CostField::kPatchSide + 1;
  const int count = square.level == 0 ? kPatchesAcross * kPatchesAcross : Square::kParts;
  for (int i = 0; i < count; ++i) {
    const Cell in_patch{i % kPatchesAcross * CostField::kPatchSide,
                        i / kPatchesAcross * CostField::kPatchSide};
    sources[i] = square.level == 0 ? field_.patch_around(square.corner + in_patch) : start_of(square.part(i));
  }
  const std::string pattern(reinterpret_cast<const char*>(sources.data()), count * sizeof(uint32_t));
  ++made_;
  if (const auto known = by_pattern_.find(pattern); known != by_pattern_.end()) return known->second;

  std::vector<Block> parts;
  for (int i = 0; i < Square::kParts && square.level > 0; ++i) parts.push_back(view(sources[i]));
  const std::vector<Block::Word> words =
      square.level == 0 ? sweep_block(field_, square) : join_blocks(field_, square, parts);
  const size_t start = words_.size();
  if (start > UINT32_MAX) throw Error(Fault::over_limit, "the floor has too many obstacles for safe paths");
  words_.insert(words_.end(), words.begin(), words.end());
  if (by_pattern_.size() == kMostPatterns) by_pattern_.clear();
  by_pattern_.emplace(pattern, start);
  return static_cast<uint32_t>(start);
}

void Blocks::forget(const Rect& changed) {
  for (int level = 0; level < Square::kLevels; ++level) {
    const Square first = Square::around({std::max(changed.x0 - 1, 0), std::max(changed.y0 - 1, 0)}, level);
    for (int y = first.corner.y; y < changed.y1; y += first.side()) {
      poll_cancel();
      for (int x = first.corner.x; x < changed.x1; x += first.side()) starts_[index_of({level, {x, y}})] = 0;
    }
  }
  // The words of forgotten blocks stay behind. Starting again now and then bounds them.
  if (made_ > 2 * starts_.size() || changed == field_.passable().rect()) {
    clear();
    made_ = 0;
  }
}

size_t Blocks::bytes() const {
  return starts_.size() * sizeof(uint32_t) + words_.capacity() * sizeof(Block::Word) +
         by_pattern_.size() * kPatternBytes;
}

}  // namespace errand::grid
