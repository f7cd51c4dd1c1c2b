#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace errand::grid {

// Compiled tables laid end to end without pointers, so that processes can share them. Whoever holds an image
// may write to it, and no other holder sees that.
struct Image {
  std::shared_ptr<std::byte> data;  // null for none
  size_t size = 0;
};

using ImageParts = std::vector<std::span<const std::byte>>;

// Where planners of one floor and robot leave an image for each other.
class ImageStore {
 public:
  virtual ~ImageStore() = default;
  virtual Image load() = 0;
  virtual bool takes(size_t bytes) const = 0;
  // Joins the parts, and may decline to.
  virtual Image save(const ImageParts& parts) = 0;
};

// Saves the tables with their sizes and checksums.
Image save_tables(ImageStore& store, const ImageParts& tables);
// The same tables again, aligned to 8 bytes; or none, unless the image is whole and has that many.
std::vector<std::span<std::byte>> tables_in(const Image& image, size_t count);

}  // namespace errand::grid
