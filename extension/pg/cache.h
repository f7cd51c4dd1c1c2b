#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "pg/stamps.h"

// Compiled forms of the tables, kept for each backend. The least recently used go first when
// errand.cache_size is exceeded.
namespace errand::pg {

struct CacheKey {
  std::string kind;     // "floor", "network", ...
  int64_t id = 0;       // of the row that it is about
  std::string variant;  // such as a robot's size

  auto operator<=>(const CacheKey&) const = default;
};

struct CacheEntry {
  CacheKey key;
  Revision revision;
  std::shared_ptr<void> value;
  size_t (*measure)(const void*) = nullptr;
  size_t bytes = 0;
  int64_t hits = 0;
  int64_t misses = 0;
  bool evicted = false;
};

// Marks the entry as just used, creating it if need be. Null if the revision is not exact.
std::shared_ptr<CacheEntry> cache_entry(const CacheKey& key, const Revision& revision);
// Takes note of the entry's present size, and evicts others to make room.
void settle(CacheEntry& entry);

// The value for `key` at `revision`. T has `size_t bytes() const`. On a miss `build(outdated)` makes
// it, or returns null for nothing to keep, and may reuse or return the outdated value, which is null if there
// is none. If `build` throws, nothing is kept.
template <typename T, typename Build>
std::shared_ptr<T> cached(const CacheKey& key, const Revision& revision, Build build) {
  const std::shared_ptr<CacheEntry> entry = cache_entry(key, revision);
  if (entry == nullptr) return build(std::shared_ptr<T>());
  std::shared_ptr<T> value = std::static_pointer_cast<T>(entry->value);
  if (value != nullptr && entry->revision.matches(revision)) {
    ++entry->hits;
  } else {
    ++entry->misses;
    entry->value = nullptr;
    value = build(std::move(value));
    entry->value = std::const_pointer_cast<std::remove_const_t<T>>(value);
    entry->revision = revision;
    entry->measure = [](const void* held) { return static_cast<const T*>(held)->bytes(); };
  }
  settle(*entry);
  return value;
}

void define_cache_setting();

}  // namespace errand::pg
