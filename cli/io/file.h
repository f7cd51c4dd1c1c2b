#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "lib/base/error.h"

namespace errand::cli {

constexpr size_t kMebibyte = size_t{1} << 20;

// "PATH, line N: MESSAGE". A `line` of 0 blames the whole file.
Error file_error(std::string_view path, size_t line, std::string_view message, std::string hint = {});

// A file's content, unpacked if it is gzip. More than `limit` bytes are refused. "-" is standard input.
std::string read_bytes(const std::string& path, size_t limit);

// The one way in for users' text: UTF-8 with "\n" line ends and no byte-order mark, whatever the file
// had. An empty `encoding` means "detect it".
std::string read_text(const std::string& path, const std::string& encoding, size_t limit = 64 * kMebibyte);

// Replaces the file in one step, so that a failure leaves the old one whole. "-" is standard output.
void write_file(const std::string& path, std::string_view content);

}  // namespace errand::cli
