#include <algorithm>
#include <filesystem>

#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/natural_order.h"
#include "cli/vision/frame_source.h"

namespace errand::cli {
namespace {

std::vector<std::string> images_in(const std::string& folder) {
  std::error_code failure;
  std::vector<std::pair<std::string, std::string>> found;
  size_t others = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder, failure)) {
    // Hidden files include the ._0001.jpg that macOS leaves beside each image.
    if (entry.path().filename().string().starts_with('.') || entry.is_directory()) continue;
    if (has_image_extension(entry.path())) {
      found.emplace_back(natural_key(entry.path().stem()), entry.path());
    } else {
      ++others;
    }
  }
  if (failure) throw file_error(folder, 0, failure.message());
  if (found.empty()) {
    throw file_error(folder, 0, "the folder has no images",
                     "Frames may be PNG, JPEG, PGM, BMP, TIFF, GIF or WebP.");
  }
  if (others > 0) note("left out " + counted(others, "file") + " without the name of an image");
  std::ranges::sort(found);
  std::vector<std::string> paths;
  paths.reserve(found.size());
  for (auto& [key, path] : found) paths.push_back(std::move(path));
  return paths;
}

class ImageFiles : public FrameSource {
 public:
  explicit ImageFiles(std::vector<std::string> paths) : paths_(std::move(paths)) {}

  size_t expected() const override { return paths_.size(); }
  std::optional<GreyImage> next() override {
    if (read_ == paths_.size()) return std::nullopt;
    return read_photograph(paths_[read_++]);
  }
  std::string name() const override { return paths_[read_ - 1]; }

 private:
  std::vector<std::string> paths_;
  size_t read_ = 0;
};

}  // namespace

std::unique_ptr<FrameSource> open_images(const std::string& path) {
  return std::make_unique<ImageFiles>(std::filesystem::is_directory(path) ? images_in(path)
                                                                          : std::vector{path});
}

}  // namespace errand::cli
