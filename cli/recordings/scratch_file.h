#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

namespace errand::cli {

// A file in TMPDIR for what is too large to keep in memory. It has no name, so it is never left behind.
class ScratchFile {
 public:
  // `open_too` is called with the name that it has for a moment.
  explicit ScratchFile(const std::function<void(const std::string&)>& open_too = {});
  ~ScratchFile();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  size_t size() const { return size_; }
  void append(std::string_view bytes);
  std::string read(size_t offset, size_t count) const;

 private:
  int descriptor_;
  size_t size_ = 0;
};

}  // namespace errand::cli
