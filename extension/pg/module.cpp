#include "pg/module.h"

#include "lib/base/cancel.h"
#include "pg/cache.h"
#include "pg/call.h"
#include "pg/catalog.h"
#include "pg/server.h"
#include "pg/stamps.h"

namespace errand::pg {
namespace {

void throw_if_cancelled() {
  if (INTERRUPTS_PENDING_CONDITION()) guarded([] { CHECK_FOR_INTERRUPTS(); });
}

}  // namespace

const void* library_symbol(const char* library, const char* symbol) {
  return guarded([&] { return load_external_function(library, symbol, true, nullptr); });
}

ERRAND_EXPORT void _PG_init() {
  cancel_hook = throw_if_cancelled;
  define_cache_setting();
  follow_catalog_changes();
  follow_transactions();
}

}  // namespace errand::pg
