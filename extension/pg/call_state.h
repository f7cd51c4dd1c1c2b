#pragma once

#include "pg/call.h"
#include "pg/server.h"

namespace errand::pg {

// Plain data only: it lives in the frame that an error jumps out of.
struct Call::State {
  FunctionCallInfo info;
  MemoryContext caller_context;
  bool spi_connected;
  bool has_result;
  Datum result;
  TupleDesc columns;
  Tuplestorestate* rows;
  MemoryContext row_context;
};

}  // namespace errand::pg
