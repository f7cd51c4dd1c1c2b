#include "cli/recordings/scratch_file.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>
#include <memory>
#include <system_error>

#include "lib/base/error.h"

namespace errand::cli {
namespace {

std::string scratch_folder() {
  const char* given = std::getenv("TMPDIR");
  return given != nullptr && *given != '\0' ? given : "/tmp";
}

Error scratch_failure() {
  const std::string reason = std::generic_category().message(errno);
  return {Fault::wrong_state, fmt::format("cannot use a scratch file in {}: {}", scratch_folder(), reason),
          "TMPDIR names another folder."};
}

}  // namespace

ScratchFile::ScratchFile(const std::function<void(const std::string&)>& open_too) {
  std::string name = scratch_folder() + "/errand-XXXXXX";
  descriptor_ = mkstemp(name.data());
  if (descriptor_ < 0) throw scratch_failure();
  const std::unique_ptr<const char, int (*)(const char*)> removed_at_return(name.c_str(), &unlink);
  if (open_too) open_too(name);
}

ScratchFile::~ScratchFile() {
  close(descriptor_);
}

void ScratchFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0) throw scratch_failure();
    bytes.remove_prefix(written);
    size_ += written;
  }
}

std::string ScratchFile::read(size_t offset, size_t count) const {
  std::string bytes(count, '\0');
  if (pread(descriptor_, bytes.data(), count, static_cast<off_t>(offset)) != std::ssize(bytes))
    throw scratch_failure();
  return bytes;
}

}  // namespace errand::cli
