#pragma once

// PostgreSQL's C headers and the guard for calling into them. Only pg/*.cpp includes this, and last,
// because those headers define macros with everyday names.

#include <fmt/core.h>

#include <type_traits>

#include "lib/base/error.h"
#include "pg/value.h"

extern "C" {
// clang-format off
#include <postgres.h>
// clang-format on
#include <access/genam.h>
#include <access/htup_details.h>
#include <access/table.h>
#include <access/tableam.h>
#include <access/xact.h>
#include <catalog/namespace.h>
#include <catalog/pg_type.h>
#include <executor/spi.h>
#include <fmgr.h>
#include <funcapi.h>
#include <miscadmin.h>
#include <utils/builtins.h>
#include <utils/fmgroids.h>
#include <utils/inval.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
#include <utils/syscache.h>
}

namespace errand::pg {

// A PostgreSQL error on its way up the C++ stack. It is no std::exception, so that nothing but the
// entry point catches it: the transaction is unusable until the error has been raised again.
struct ServerError {
  ErrorData* data;
};

void run_guarded(void (*function)(void*), void* argument);

// Calls into PostgreSQL and turns its longjmp into a ServerError. `work` must not throw, nor hold
// anything that has a destructor.
template <typename Work>
auto guarded(Work work) {
  using Returned = decltype(work());
  if constexpr (std::is_void_v<Returned>) {
    run_guarded([](void* pointer) { (*static_cast<Work*>(pointer))(); }, &work);
  } else {
    Returned returned{};
    guarded([&] { returned = work(); });
    return returned;
  }
}

// In the current memory context. The value must not be NULL.
Datum to_datum(const Value& value, Oid type);
// The SQL type that a query parameter gets.
Oid natural_type(const Value& value);
// Connects to SPI for the rest of the running function, unless that is done.
void need_spi();

// Text crosses the bridge as UTF-8, whatever the encoding of the database. Call this under a guard.
const char* to_server_encoding(const char* text, size_t size, int* converted_size);

}  // namespace errand::pg
