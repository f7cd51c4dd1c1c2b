#include "lib/connection/bytea_array.h"

namespace errand::connection {

Parameter bytea_array(std::span<const std::span<const uint8_t>> elements) {
  constexpr size_t kByteaType = 17;
  std::vector<uint8_t> bytes;
  const auto add_integer = [&bytes](size_t value) {
    for (const int shift : {24, 16, 8, 0}) bytes.push_back(static_cast<uint8_t>(value >> shift));
  };
  // As array_recv reads it: dimensions, whether there are NULLs, element type, length and first index.
  for (const size_t value : {size_t{1}, size_t{0}, kByteaType, elements.size(), size_t{1}})
    add_integer(value);
  for (const std::span<const uint8_t> element : elements) {
    add_integer(element.size());
    bytes.insert(bytes.end(), element.begin(), element.end());
  }
  return bytes;
}

}  // namespace errand::connection
