#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "lib/base/cancel.h"

namespace errand {

// Like the vector's own constructor, but it can be cancelled: touching gigabytes takes seconds.
template <typename T>
std::vector<T> large_vector(size_t size, const T& value = T{}) {
  constexpr size_t kPiece = (size_t{1} << 20) / sizeof(T);
  std::vector<T> filled;
  filled.reserve(size);
  while (filled.size() < size) {
    poll_cancel();
    filled.insert(filled.end(), std::min(kPiece, size - filled.size()), value);
  }
  return filled;
}

}  // namespace errand
