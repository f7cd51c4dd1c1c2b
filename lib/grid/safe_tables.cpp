#include "lib/grid/safe_tables.h"

#include <cstring>

namespace errand::grid {
namespace {

// The share of a floor that must have been compiled here before an image is worth its writing.
constexpr double kShareWorthAnImage = 0.125;

enum ImageTable {
  kParameters,
  kOpenCells,
  kPassableCells,
  kWeights,
  kBlockStarts,
  kBlockWords,
  kImageTables
};

template <typename T>
std::span<T> table_of(std::span<std::byte> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

// With its border.
std::span<const std::byte> bytes_of(const BitGrid& cells) {
  return {reinterpret_cast<const std::byte*>(cells.row(-1) - 1), cells.bytes()};
}

BitGrid grid_like(const BitGrid& model, std::span<const std::byte> bytes) {
  BitGrid cells(model.width(), model.height());
  std::memcpy(cells.row(-1) - 1, bytes.data(), std::min(bytes.size(), cells.bytes()));
  return cells;
}

bool same_bytes(std::span<const std::byte> a, std::span<const std::byte> b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size()) == 0;
}

}  // namespace

struct SafeTables::Contents {
  Image image;
  std::vector<std::span<std::byte>> tables;

  std::span<uint8_t> weights() const { return table_of<uint8_t>(tables[kWeights]); }
  Blocks::Tables blocks() const {
    return {table_of<uint32_t>(tables[kBlockStarts]), table_of<Block::Word>(tables[kBlockWords])};
  }
  bool is_of(const BitGrid& open) const { return same_bytes(tables[kOpenCells], bytes_of(open)); }
  bool has_all_blocks() const { return std::ranges::count(blocks().starts, 0) == 0; }
};

SafeTables::SafeTables(const BitGrid& open, double radius, double margin, std::shared_ptr<ImageStore> store)
    : open_(open),
      parameters_{static_cast<double>(open.width()), static_cast<double>(open.height()), radius, margin},
      store_(std::move(store)) {
  const std::optional<Contents> found = store_ != nullptr ? contents_of(store_->load()) : std::nullopt;
  if (!found) {
    blocks_.emplace(field_.emplace(open, radius, margin));
    cells_weighed_ = open.rect().size();
    return;
  }
  blocks_.emplace(
      field_.emplace(found->weights(), grid_like(open, found->tables[kPassableCells]), radius, margin));
  adopt(*found);
  if (!found->is_of(open)) update(open.difference(grid_like(open, found->tables[kOpenCells])));
}

void SafeTables::update(const Rect& changed) {
  const Rect reweighed = field_->update(open_, changed);
  blocks_->forget(reweighed);
  cells_weighed_ += reweighed.size();
}

void SafeTables::share() {
  if (store_ == nullptr) return;
  // Who has made many blocks makes the rest too. Then all end up with one image, not each with its own.
  const bool wants_all_blocks = blocks_->share_made() >= kShareWorthAnImage;
  if (!wants_all_blocks &&
      static_cast<double>(cells_weighed_) < kShareWorthAnImage * static_cast<double>(open_.rect().size()))
    return;

  std::optional<Contents> shared = contents_of(store_->load());
  if (!shared || !shared->is_of(open_) || (wants_all_blocks && !shared->has_all_blocks())) {
    if (wants_all_blocks && store_->takes(bytes())) blocks_->make_all();
    shared = store_->takes(bytes()) ? contents_of(save()) : std::nullopt;
  }
  if (shared) {
    adopt(*shared);
  } else {
    store_ = nullptr;  // it has declined, and would again
  }
}

std::optional<SafeTables::Contents> SafeTables::contents_of(Image image) const {
  std::vector<std::span<std::byte>> tables = tables_in(image, kImageTables);
  if (tables.empty() || !same_bytes(tables[kParameters], std::as_bytes(std::span(parameters_))))
    return std::nullopt;
  return Contents{std::move(image), std::move(tables)};
}

void SafeTables::adopt(const Contents& contents) {
  blocks_->adopt(contents.blocks());
  field_->adopt(contents.weights());
  image_ = contents.image;
  cells_weighed_ = 0;
}

Image SafeTables::save() {
  const Blocks::Tables blocks = blocks_->tables();
  return save_tables(
      *store_, {std::as_bytes(std::span(parameters_)), bytes_of(open_), bytes_of(field_->passable()),
                std::as_bytes(field_->weights()), std::as_bytes(blocks.starts), std::as_bytes(blocks.words)});
}

}  // namespace errand::grid
