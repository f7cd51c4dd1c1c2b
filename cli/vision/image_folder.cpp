#include <algorithm>
#include <filesystem>

#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/words.h"
#include "cli/vision/frame_source.h"

namespace errand::cli {
namespace {

// Sorts as people count, whatever the case and the leading zeros.
std::string natural_key(const std::string& name) {
  constexpr std::string_view kDigits = "0123456789";
  constexpr size_t kLongestName = 255;
  std::string key;
  for (size_t at = 0; at < name.size();) {
    const size_t digits = std::min(name.find_first_not_of(kDigits, at), name.size()) - at;
    if (digits > 0) key.append(kLongestName - std::min(digits, kLongestName), '0');
    key.append(name, at, std::max<size_t>(digits, 1));
    at += std::max<size_t>(digits, 1);
  }
  return ascii_lower(key);
}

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
