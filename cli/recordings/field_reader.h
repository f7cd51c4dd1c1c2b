#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "cli/io/file.h"

namespace errand::cli {

// Takes the fields of a binary record from first to last, and throws rather than pass its end.
class FieldReader {
 public:
  // `where` is for messages. A number starts at a multiple of its size, or of `alignment` if that is less.
  FieldReader(std::string_view bytes, std::string_view where, std::endian order = std::endian::little,
              size_t alignment = 1)
      : bytes_(bytes), where_(where), order_(order), alignment_(alignment) {}

  template <typename Number>
  Number number() {
    const size_t multiple = std::min(sizeof(Number), alignment_);
    bytes((multiple - at_ % multiple) % multiple);
    std::array<char, sizeof(Number)> raw{};
    bytes(raw.size()).copy(raw.data(), raw.size());
    if (order_ != std::endian::native) std::ranges::reverse(raw);
    return std::bit_cast<Number>(raw);
  }

  std::string_view bytes(size_t count) {
    if (count > left()) throw file_error(where_, 0, "a record is damaged: its fields run past its end");
    at_ += count;
    return bytes_.substr(at_ - count, count);
  }
  // A length of 32 bits, and as many bytes.
  std::string_view counted_bytes() { return bytes(number<uint32_t>()); }
  size_t left() const { return bytes_.size() - at_; }

 private:
  std::string_view bytes_;
  std::string_view where_;
  std::endian order_;
  size_t alignment_;
  size_t at_ = 0;
};

}  // namespace errand::cli
