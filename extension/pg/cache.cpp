#include "pg/cache.h"

#include <climits>
#include <list>
#include <map>

#include "pg/call.h"
#include "pg/server.h"

extern "C" {
#include <utils/guc.h>
}

namespace errand::pg {
namespace {

constexpr int kDefaultCapKilobytes = 1024 * 1024;
// So that entries with little or no value are evicted too.
constexpr size_t kEntryOverhead = 256;

using Recency = std::list<std::shared_ptr<CacheEntry>>;

struct Store {
  Recency by_recency;  // most recent first
  std::map<CacheKey, Recency::iterator> by_key;
  size_t bytes = 0;
};

int cap_kilobytes = kDefaultCapKilobytes;

// Never destroyed: a backend may exit from deep inside a function that still uses an entry.
Store& store() {
  static auto* const kStore = new Store;
  return *kStore;
}

void measure_again(CacheEntry& entry) {
  store().bytes -= entry.bytes;
  entry.bytes = kEntryOverhead + (entry.value != nullptr ? entry.measure(entry.value.get()) : 0);
  store().bytes += entry.bytes;
}

void evict_down_to(size_t bytes) {
  while (store().bytes > bytes && !store().by_recency.empty()) {
    CacheEntry& oldest = *store().by_recency.back();
    store().bytes -= oldest.bytes;
    oldest.evicted = true;
    store().by_key.erase(oldest.key);
    store().by_recency.pop_back();
  }
}

size_t cap_bytes() {
  return static_cast<size_t>(cap_kilobytes) * 1024;
}

}  // namespace

std::shared_ptr<CacheEntry> cache_entry(const CacheKey& key, const Revision& revision) {
  if (!revision.exact) return nullptr;
  Recency& order = store().by_recency;
  // Values grow while they are used, as their tables are filled in on demand.
  if (!order.empty()) measure_again(*order.front());
  evict_down_to(cap_bytes());
  if (cap_kilobytes == 0) return nullptr;

  if (const auto found = store().by_key.find(key); found != store().by_key.end()) {
    order.splice(order.begin(), order, found->second);
  } else {
    Recency added{std::make_shared<CacheEntry>()};
    added.front()->key = key;
    store().by_key.emplace(key, added.begin());
    order.splice(order.begin(), added);
  }
  return order.front();
}

void settle(CacheEntry& entry) {
  if (entry.evicted) return;
  measure_again(entry);
  evict_down_to(cap_bytes());
}

void define_cache_setting() {
  DefineCustomIntVariable("errand.cache_size", "Memory that each backend may keep compiled maps in.",
                          "0 turns the cache off.", &cap_kilobytes, kDefaultCapKilobytes, 0, INT_MAX,
                          PGC_USERSET, GUC_UNIT_KB, nullptr, nullptr, nullptr);
  MarkGUCPrefixReserved("errand");
}

ERRAND_FUNCTION(errand_cache_entries) {
  for (const auto& entry : store().by_recency) measure_again(*entry);
  evict_down_to(cap_bytes());
  for (const auto& entry : store().by_recency) {
    if (entry->value == nullptr) continue;
    call.add_row(
        {entry->key.kind, entry->key.id, entry->key.variant, entry->bytes, entry->hits, entry->misses});
  }
}

}  // namespace errand::pg
