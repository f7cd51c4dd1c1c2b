#pragma once

#include <optional>

#include "lib/grid/blocks.h"
#include "lib/grid/image.h"

namespace errand::grid {

// The cost field and blocks of one floor and robot, shared with other processes where there is a store.
// An image holds the open cells that it was compiled from. Whoever loads one compiles again around the cells
// that differ from its own, so it does not matter how old the image is or who left it.
class SafeTables {
 public:
  // `open` must outlive this. The store may be null.
  SafeTables(const BitGrid& open, double radius, double margin, std::shared_ptr<ImageStore> store);

  // Takes in a change of the open cells.
  void update(const Rect& changed);
  // Once much has been compiled here, trades it for an image. The field and the blocks keep their addresses.
  void share();

  const CostField& field() const { return *field_; }
  Blocks& blocks() { return *blocks_; }
  size_t bytes() const { return field_->bytes() + blocks_->bytes(); }

 private:
  struct Contents;
  std::optional<Contents> contents_of(Image image) const;
  void adopt(const Contents& contents);
  Image save();

  const BitGrid& open_;
  std::array<double, 4> parameters_;
  std::shared_ptr<ImageStore> store_;
  Image image_;
  std::optional<CostField> field_;
  std::optional<Blocks> blocks_;
  // Since an image was last adopted.
  size_t cells_weighed_ = 0;
};

}  // namespace errand::grid
