// Errors in both directions: no longjmp skips a destructor, and no exception reaches C.

#include <algorithm>
#include <cstring>
#include <new>

#include "pg/call_state.h"
#include "pg/catalog.h"

extern "C" {
#include <commands/trigger.h>
#include <mb/pg_wchar.h>
}

namespace errand::pg {
namespace {

Call::State* running_call = nullptr;

// A thrown error, copied to where no destructor is needed.
struct Failure {
  ErrorData* from_server;
  int code;
  char message[1024];
  char hint[1024];
};

int sqlstate(Fault fault) {
  switch (fault) {
    case Fault::bad_argument:
      return ERRCODE_INVALID_PARAMETER_VALUE;
    case Fault::not_found:
      return ERRCODE_UNDEFINED_OBJECT;
    case Fault::ambiguous:
      return ERRCODE_AMBIGUOUS_FUNCTION;
    case Fault::over_limit:
      return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    case Fault::wrong_state:
      return ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE;
    case Fault::damaged_data:
      return ERRCODE_DATA_CORRUPTED;
  }
  return ERRCODE_INTERNAL_ERROR;
}

// Cuts the text at the end of the buffer or at the first byte that is not UTF-8.
template <size_t N>
void copy_text(char (&to)[N], const char* from) {
  const int size =
      pg_encoding_verifymbstr(PG_UTF8, from, static_cast<int>(std::min(std::strlen(from), N - 1)));
  std::memcpy(to, from, size);
  to[size] = '\0';
}

void describe(Failure& failure, int code, const char* message, const char* hint) {
  failure.code = code;
  copy_text(failure.message, message);
  copy_text(failure.hint, hint);
}

bool run_catching(Call::State& state, void (*body)(Call&), Failure& failure) noexcept {
  failure.from_server = nullptr;
  try {
    check_installed_version();
    Call call(state);
    body(call);
    return true;
  } catch (const ServerError& error) {
    failure.from_server = error.data;
  } catch (const Error& error) {
    describe(failure, sqlstate(error.fault()), error.what(), error.hint().c_str());
  } catch (const std::bad_alloc&) {
    describe(failure, ERRCODE_OUT_OF_MEMORY, "out of memory", "");
  } catch (const std::exception& error) {
    describe(failure, ERRCODE_INTERNAL_ERROR, error.what(), "");
  } catch (...) {
    describe(failure, ERRCODE_INTERNAL_ERROR, "unknown exception", "");
  }
  return false;
}

[[noreturn]] void raise_failure(const Failure& failure) {
  if (failure.from_server != nullptr) ReThrowError(failure.from_server);
  int size = 0;
  const char* message = to_server_encoding(failure.message, std::strlen(failure.message), &size);
  const char* hint = to_server_encoding(failure.hint, std::strlen(failure.hint), &size);
  ereport(ERROR, errcode(failure.code), errmsg("%s", message), hint[0] != '\0' ? errhint("%s", hint) : 0);
}

// With no rows added, the executor reads the missing store as an empty set.
void choose_materialized_set(FunctionCallInfo info) {
  auto* set = reinterpret_cast<ReturnSetInfo*>(info->resultinfo);
  if (set == nullptr || (set->allowedModes & SFRM_Materialize) == 0) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED), errmsg("a set of rows cannot be returned here"));
  }
  set->returnMode = SFRM_Materialize;
  set->setResult = nullptr;
  set->setDesc = nullptr;
}

}  // namespace

void run_guarded(void (*function)(void*), void* argument) {
  MemoryContext context = CurrentMemoryContext;
  ErrorData* volatile error = nullptr;
  PG_TRY();
  { function(argument); }
  PG_CATCH();
  {
    MemoryContextSwitchTo(running_call != nullptr ? running_call->caller_context : context);
    error = CopyErrorData();
    FlushErrorState();
  }
  PG_END_TRY();
  if (error != nullptr) throw ServerError{error};
}

void need_spi() {
  if (running_call->spi_connected) return;
  guarded([] { SPI_connect(); });
  running_call->spi_connected = true;
}

uintptr_t enter(FunctionCallInfo info, void (*body)(Call&)) {
  if (info->flinfo->fn_retset) choose_materialized_set(info);
  Call::State state{};
  state.info = info;
  state.caller_context = CurrentMemoryContext;

  Failure failure;
  Call::State* const outer_call = running_call;
  running_call = &state;
  const bool succeeded = run_catching(state, body, failure);
  running_call = outer_call;
  if (!succeeded) raise_failure(failure);

  if (state.spi_connected) SPI_finish();
  if (state.row_context != nullptr) MemoryContextDelete(state.row_context);
  // A trigger reports "no row" as a null pointer, never as SQL NULL.
  info->isnull = !state.has_result && !CALLED_AS_TRIGGER(info);
  return state.result;
}

const void* calling_convention() {
  static const Pg_finfo_record kVersionOne = {1};
  return &kVersionOne;
}

}  // namespace errand::pg
