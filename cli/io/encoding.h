#pragma once

#include <string>
#include <string_view>

namespace errand::cli {

bool is_known_encoding(const std::string& name);

// UTF-8 with "\n" line ends. A byte-order mark decides first, then `encoding` unless it is empty, then the
// bytes: UTF-16, UTF-8, Windows-1252 or Shift-JIS. Where they leave doubt it throws, naming `path` and the
// line.
std::string decode_text(std::string bytes, const std::string& encoding, std::string_view path);

}  // namespace errand::cli
