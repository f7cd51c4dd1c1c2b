#include "core/base/cancel.h"
#include "pg/cache.h"
#include "pg/call.h"
#include "pg/catalog.h"
#include "pg/server.h"
#include "pg/stamps.h"

#pragma GCC visibility push(default)
extern "C" {
PG_MODULE_MAGIC;
}
#pragma GCC visibility pop

namespace errand::pg {
namespace {

void throw_if_cancelled() {
  if (INTERRUPTS_PENDING_CONDITION()) guarded([] { CHECK_FOR_INTERRUPTS(); });
}

}  // namespace

ERRAND_EXPORT void _PG_init() {
  cancel_hook = throw_if_cancelled;
  define_cache_setting();
  follow_catalog_changes();
  follow_transactions();
}

}  // namespace errand::pg
