#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "lib/base/error.h"

namespace errand::cli {

constexpr size_t kMebibyte = size_t{1} << 20;

// "PATH, line N: MESSAGE". A `line` of 0 blames the whole file.
Error file_error(std::string_view path, size_t line, std::string_view message, std::string hint = {});

// The data ends before it should. All that was read until then is sound.
class CutShort : public Error {
 public:
  explicit CutShort(const Error& error) : Error(error) {}
};

// Bytes that are read once, from first to last.
class ByteSource {
 public:
  virtual ~ByteSource() = default;
  // Gives from 1 to `most` bytes, or none at the end.
  virtual size_t read(char* into, size_t most) = 0;
  // How far into its file the source has come, for a progress bar.
  virtual size_t file_offset() const = 0;
};

// Unpacks the file if it is gzip. "-" is standard input.
std::unique_ptr<ByteSource> open_file(const std::string& path);
// Appends the rest of `source`, which `path` names. More than `limit` bytes in all are refused.
void read_rest(ByteSource& source, const std::string& path, size_t limit, std::string& content);

// A file's content, unpacked if it is gzip. More than `limit` bytes are refused. "-" is standard input.
std::string read_bytes(const std::string& path, size_t limit);

// The one way in for users' text: UTF-8 with "\n" line ends and no byte-order mark, whatever the file
// had. An empty `encoding` means "detect it".
std::string read_text(const std::string& path, const std::string& encoding, size_t limit = 64 * kMebibyte);

// Replaces the file in one step, so that a failure leaves the old one whole. "-" is standard output.
void write_file(const std::string& path, std::string_view content);

}  // namespace errand::cli
