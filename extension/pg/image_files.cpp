// An image is a temporary file of the server, which each backend maps copy-on-write. That takes no setting
// and no lock: a file is written under another name, renamed, and never changed. PostgreSQL removes such
// files when it starts, and leaves them out of backups. Whatever fails here, the backend keeps its own
// tables.

#include "pg/image_files.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "errand_version.h"
#include "lib/base/cancel.h"
#include "pg/server.h"

extern "C" {
#include <storage/fd.h>
#include <utils/guc.h>
}

namespace errand::pg {
namespace {

namespace fs = std::filesystem;

// A backend runs in the data directory.
constexpr const char* kImageFolder = "base/" PG_TEMP_FILES_DIR;
constexpr const char* kImagePrefix = PG_TEMP_FILE_PREFIX "_errand.";
// Of all images of the server together.
constexpr size_t kMostImageBytes = size_t{1} << 30;
// Between two polls for cancellation.
constexpr size_t kWrittenAtOnce = size_t{1} << 20;

grid::Image map_image(const fs::path& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return {};
  struct stat status {};
  const size_t size = fstat(file, &status) == 0 ? status.st_size : 0;
  void* data = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE, file, 0);
  close(file);
  if (data == MAP_FAILED) return {};
  return {{static_cast<std::byte*>(data), [size](std::byte* mapped) { munmap(mapped, size); }}, size};
}

// The oldest go first. Backends that have mapped one keep it.
void remove_images_down_to(size_t bytes) {
  std::vector<std::tuple<fs::file_time_type, size_t, fs::path>> images;
  std::error_code failed;
  for (fs::directory_iterator file(kImageFolder, failed); file != fs::directory_iterator();
       file.increment(failed)) {
    if (!file->path().filename().string().starts_with(kImagePrefix)) continue;
    const size_t size = file->file_size(failed);
    if (!failed) images.emplace_back(file->last_write_time(failed), size, file->path());
  }
  std::ranges::sort(images, std::greater());
  size_t total = 0;
  for (const auto& [written, size, path] : images) {
    total += size;
    if (total > bytes) fs::remove(path, failed);
  }
}

// Removed again unless it has been renamed.
struct DraftFile {
  fs::path path;

  ~DraftFile() { unlink(path.c_str()); }
};

class ImageFile : public grid::ImageStore {
 public:
  ImageFile(fs::path path, bool may_save) : path_(std::move(path)), may_save_(may_save) {}

  grid::Image load() override { return map_image(path_); }

  bool takes(size_t bytes) const override {
    return may_save_ && bytes <= kMostImageBytes &&
           (temp_file_limit < 0 || bytes <= static_cast<size_t>(temp_file_limit) * 1024);
  }

  grid::Image save(const grid::ImageParts& parts) override {
    size_t bytes = 0;
    for (const auto& part : parts) bytes += part.size();
    if (!takes(bytes)) return {};
    MakePGDirectory(kImageFolder);
    remove_images_down_to(kMostImageBytes - bytes);

    const DraftFile draft{fmt::format("{}.{}", path_.string(), MyProcPid)};
    std::ofstream file(draft.path, std::ios::binary);
    for (const auto& part : parts) {
      for (size_t at = 0; at < part.size() && file; at += kWrittenAtOnce) {
        poll_cancel();
        file.write(reinterpret_cast<const char*>(&part[at]),
                   static_cast<std::streamsize>(std::min(kWrittenAtOnce, part.size() - at)));
      }
    }
    file.close();
    if (!file) return {};
    // Before it has its name, under which another backend may replace it.
    grid::Image image = map_image(draft.path);
    std::error_code failed;
    fs::rename(draft.path, path_, failed);
    return image;
  }

 private:
  fs::path path_;
  bool may_save_;
};

}  // namespace

std::shared_ptr<grid::ImageStore> image_file(const CacheKey& key, bool may_save) {
  if (!cache_is_on()) return nullptr;
  // An image says what it was compiled from, so two keys with one hash would only cost time.
  const std::string name = fmt::format("{}{}.{}.{}.{:x}", kImagePrefix, kVersion, MyDatabaseId, key.id,
                                       std::hash<std::string>()(key.kind + key.variant));
  return std::make_shared<ImageFile>(fs::path(kImageFolder) / name, may_save);
}

}  // namespace errand::pg
