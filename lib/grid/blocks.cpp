#include "lib/grid/blocks.h"

#include <cstring>

#include "lib/base/error.h"
#include "lib/base/large_vector.h"

namespace errand::grid {
namespace {

constexpr int kTopLevel = Square::kLevels - 1;
constexpr size_t kPatternBytes = 128;
// Bounds the memory for patterns. The common ones come early.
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

// One row or one column of weights, if all others are like it. Otherwise empty.
std::string Blocks::pattern_of_cells(const Square& square) const {
  constexpr int kCells = Square::side_at(0) + 1;
  const Rect cells = square.rect().within(field_.passable().rect());
  if (cells.empty()) return "outside";
  if (cells != square.rect()) return {};
  const uint8_t* bottom = field_.weights_from(square.corner);
  std::array<char, kCells> column{};
  bool rows_alike = true;
  bool columns_alike = true;
  for (int y = 0; y < kCells; ++y) {
    const uint8_t* row = field_.weights_from(square.corner + Cell{0, y});
    rows_alike &= std::memcmp(row, bottom, kCells) == 0;
    columns_alike &= std::memcmp(row, row + 1, kCells - 1) == 0;
    column[y] = static_cast<char>(row[0]);
  }
  if (rows_alike) return std::string(bottom, bottom + kCells) + '-';
  return columns_alike ? std::string(column.begin(), column.end()) + '|' : "";
}

uint32_t Blocks::make(const Square& square) {
  poll_cancel();
  std::array<uint32_t, Square::kParts> part_starts{};
  std::string pattern;
  if (square.level == 0) {
    pattern = pattern_of_cells(square);
  } else {
    for (int i = 0; i < Square::kParts; ++i) part_starts[i] = start_of(square.part(i));
    pattern.assign(reinterpret_cast<const char*>(part_starts.data()), sizeof part_starts);
  }
  ++made_;
  if (const auto known = by_pattern_.find(pattern); known != by_pattern_.end()) return known->second;

  std::vector<Block> parts;
  for (int i = 0; i < Square::kParts && square.level > 0; ++i) parts.push_back(view(part_starts[i]));
  const std::vector<Block::Word> words =
      square.level == 0 ? sweep_block(field_, square) : join_blocks(field_, square, parts);
  const size_t start = words_.size();
  if (start > UINT32_MAX) throw Error(Fault::over_limit, "the floor has too many obstacles for safe paths");
  words_.insert(words_.end(), words.begin(), words.end());
  if (!pattern.empty() && by_pattern_.size() < kMostPatterns) by_pattern_.emplace(pattern, start);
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
  if (made_ > 2 * starts_.size()) {
    clear();
    made_ = 0;
  }
}

size_t Blocks::bytes() const {
  return starts_.size() * sizeof(uint32_t) + words_.capacity() * sizeof(Block::Word) +
         by_pattern_.size() * kPatternBytes;
}

}  // namespace errand::grid
