// Files are found by their names, since a recorder that died wrote no metadata.yaml.
#include "cli/recordings/bag_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/natural_order.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

namespace fs = std::filesystem;

// "drive_3" for drive_3.db3 and drive_3.db3.zstd; empty for a file that is no bag.
std::string bag_stem(fs::path name) {
  const auto extension = [&] { return ascii_lower(name.extension().string()); };
  if (extension() == ".zstd" || extension() == ".active") name = name.stem();
  const bool is_bag = extension() == ".bag" || extension() == ".db3" || extension() == ".mcap";
  // `rosbag reindex` and `rosbag compress` keep what they replace as NAME.orig.bag.
  const bool counts = is_bag && !name.string().starts_with('.') && name.stem().extension() != ".orig";
  return counts ? name.stem().string() : "";
}

std::map<std::string, fs::path> bags_in_order(fs::path folder) {
  if (folder.filename() == "metadata.yaml") folder = folder.has_parent_path() ? folder.parent_path() : ".";
  std::map<std::string, fs::path> bags;
  std::error_code no_folder;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, no_folder)) {
    const std::string stem = bag_stem(entry.path().filename());
    if (stem.empty() || entry.is_directory()) continue;
    // `ros2 bag play` leaves an unpacked copy, which may be incomplete, beside a packed file.
    fs::path& kept = bags[natural_key(stem)];
    kept = std::max(kept, entry.path());
  }
  return bags;
}

// Recorders name the parts NAME_0, NAME_1 and so on. ROS 1 may put each part's date in NAME.
struct PartName {
  std::string series;
  std::optional<int64_t> number;

  explicit PartName(const fs::path& file) : series(bag_stem(file.filename())) {
    if (const size_t at = series.rfind('_'); at != std::string::npos)
      number = parse_integer(series.substr(at + 1));
    std::erase_if(series, [](char letter) { return letter >= '0' && letter <= '9'; });
  }
};

}  // namespace

bool is_bag_folder(const std::string& path) {
  return !bags_in_order(path).empty();
}

std::vector<std::string> files_of_bag(const std::string& path) {
  std::vector<std::string> files;
  for (const auto& [key, file] : bags_in_order(path)) files.push_back(file.string());
  for (size_t i = 1; i < files.size(); ++i) {
    const PartName before(files[i - 1]);
    const PartName part(files[i]);
    if (part.series != before.series || !before.number || part.number <= before.number) {
      throw file_error(path, 0, "the folder holds more than one recording",
                       fmt::format("Name one of them:\n  {}", fmt::join(files, "\n  ")));
    }
    if (*part.number - 1 != *before.number)
      warn(fmt::format("a part of the recording is missing before {}", files[i]));
  }
  return files;
}

}  // namespace errand::cli
