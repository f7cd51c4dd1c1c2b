#include "cli/io/file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "cli/io/encoding.h"

namespace errand::cli {
namespace {

Error system_failure(std::string_view verb, const std::string& path, int code) {
  return {Fault::bad_argument,
          fmt::format("cannot {} {}: {}", verb, path, std::generic_category().message(code))};
}

Error too_large(const std::string& path, size_t limit) {
  return {Fault::over_limit, fmt::format("{}: larger than the limit of {} MiB", path, limit / kMebibyte)};
}

// Returns 0, or the errno of the step that failed.
int write_whole(const std::string& path, const char* mode, std::string_view content) {
  std::FILE* file = std::fopen(path.c_str(), mode);
  if (file == nullptr) return errno;
  const bool written = std::fwrite(content.data(), 1, content.size(), file) == content.size();
  const int failure = written ? 0 : errno;
  return std::fclose(file) == 0 ? failure : errno;
}

// zlib passes a file that is not gzip through unchanged.
class InputFile : public ByteSource {
 public:
  explicit InputFile(const std::string& path)
      : path_(path),
        file_(path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rb"), &gzclose) {
    if (!file_) throw system_failure("read", path, errno);
  }

  size_t read(char* into, size_t most) override {
    const int count = gzread(file_.get(), into, static_cast<unsigned>(std::min(most, kMebibyte)));
    if (count > 0) return static_cast<size_t>(count);
    int status = Z_OK;
    gzerror(file_.get(), &status);
    if (status == Z_OK) return 0;
    if (status == Z_ERRNO) throw system_failure("read", path_, errno);
    constexpr std::string_view kBroken = "the gzip data is damaged or cut short";
    if (status == Z_BUF_ERROR) throw CutShort(file_error(path_, 0, kBroken));
    throw file_error(path_, 0, kBroken);
  }
  size_t file_offset() const override { return std::max<z_off_t>(gzoffset(file_.get()), 0); }

 private:
  std::string path_;
  std::unique_ptr<gzFile_s, decltype(&gzclose)> file_;
};

}  // namespace

Error file_error(std::string_view path, size_t line, std::string_view message, std::string hint) {
  const std::string where = line == 0 ? std::string(path) : fmt::format("{}, line {}", path, line);
  return {Fault::bad_argument, fmt::format("{}: {}", where, message), std::move(hint)};
}

std::unique_ptr<ByteSource> open_file(const std::string& path) {
  return std::make_unique<InputFile>(path);
}

void read_rest(ByteSource& source, const std::string& path, size_t limit, std::string& content) {
  std::error_code no_size;
  if (std::filesystem::file_size(path, no_size) > limit && !no_size) throw too_large(path, limit);
  std::string block(kMebibyte / 8, '\0');
  while (const size_t count = source.read(block.data(), block.size())) {
    if (content.size() + count > limit) throw too_large(path, limit);
    content.append(block, 0, count);
  }
}

std::string read_bytes(const std::string& path, size_t limit) {
  std::string content;
  read_rest(*open_file(path), path, limit, content);
  return content;
}

std::string read_text(const std::string& path, const std::string& encoding, size_t limit) {
  return decode_text(read_bytes(path, limit), encoding, path);
}

void write_file(const std::string& path, std::string_view content) {
  namespace fs = std::filesystem;
  if (path == "-") {
    fmt::print("{}", content);
    return;
  }
  std::error_code absent;
  const fs::file_status before = fs::status(path, absent);
  if (fs::exists(before) && !fs::is_regular_file(before)) {  // A pipe or a device cannot be replaced.
    if (const int failure = write_whole(path, "wb", content)) throw system_failure("write", path, failure);
    return;
  }
  const std::string target = fs::exists(before) ? fs::canonical(path).string() : path;
  const std::string draft = fmt::format("{}.{}.part", target, getpid());
  int failure = write_whole(draft, "wbx", content);
  if (failure == 0 && fs::exists(before)) fs::permissions(draft, before.permissions(), absent);
  if (failure == 0 && std::rename(draft.c_str(), target.c_str()) != 0) failure = errno;
  if (failure != 0) {
    fs::remove(draft, absent);
    throw system_failure("write", path, failure);
  }
}

}  // namespace errand::cli
