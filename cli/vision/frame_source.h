#pragma once

#include <memory>
#include <optional>
#include <string>

#include "cli/io/image.h"

namespace errand::cli {

// The frames of a drive, in order.
class FrameSource {
 public:
  virtual ~FrameSource() = default;
  // 0 if it is not known.
  virtual size_t expected() const = 0;
  virtual std::optional<GreyImage> next() = 0;
  // Of the frame that next() gave last, for messages.
  virtual std::string name() const = 0;
};

// A folder's images in natural order (2.png before 10.png), or a single image.
std::unique_ptr<FrameSource> open_images(const std::string& path);
std::unique_ptr<FrameSource> open_video(const std::string& path);
// An empty `topic` means the only one with images.
std::unique_ptr<FrameSource> open_bag_frames(const std::string& path, const std::string& topic);

}  // namespace errand::cli
