#include <array>

#include "lib/base/cancel.h"
#include "pg/call_state.h"

extern "C" {
#include <utils/tuplestore.h>
}

namespace errand::pg {
namespace {

constexpr size_t kMaxColumns = 32;

class InContext {
 public:
  explicit InContext(MemoryContext context) : previous_(MemoryContextSwitchTo(context)) {}
  InContext(const InContext&) = delete;
  InContext& operator=(const InContext&) = delete;
  ~InContext() { MemoryContextSwitchTo(previous_); }

 private:
  MemoryContext previous_;
};

TupleDesc describe_result(FunctionCallInfo info) {
  // The executor has worked the columns out already, which saves doing so for each call.
  const auto* set = reinterpret_cast<ReturnSetInfo*>(info->resultinfo);
  if (set != nullptr && set->expectedDesc != nullptr) return CreateTupleDescCopy(set->expectedDesc);
  Oid type = InvalidOid;
  TupleDesc columns = nullptr;
  if (get_call_result_type(info, &type, &columns) != TYPEFUNC_SCALAR) return columns;
  columns = CreateTemplateTupleDesc(1);
  TupleDescInitEntry(columns, 1, "value", type, -1, 0);
  return columns;
}

void begin_rows(Call::State& state) {
  auto* set = reinterpret_cast<ReturnSetInfo*>(state.info->resultinfo);
  const bool many = state.info->flinfo->fn_retset;
  InContext lasting(many ? set->econtext->ecxt_per_query_memory : state.caller_context);
  guarded([&] {
    state.columns = describe_result(state.info);
    if (!many) return;
    state.rows = tuplestore_begin_heap((set->allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);
    set->setResult = state.rows;
    set->setDesc = state.columns;
    state.row_context = AllocSetContextCreate(state.caller_context, "errand row", ALLOCSET_DEFAULT_SIZES);
  });
}

void report(int level, const std::string& message) {
  guarded([&] {
    int size = 0;
    ereport(level, errmsg("%s", to_server_encoding(message.c_str(), message.size(), &size)));
  });
}

}  // namespace

Field Call::operator[](int argument) const {
  FunctionCallInfo fcinfo = state_.info;
  if (argument >= PG_NARGS())
    throw Error(Fault::wrong_state, "a function is declared with too few arguments");
  return {PG_GETARG_DATUM(argument), get_fn_expr_argtype(fcinfo->flinfo, argument), PG_ARGISNULL(argument)};
}

bool Call::any_null(int count) const {
  for (int i = 0; i < count; ++i) {
    if ((*this)[i].null()) return true;
  }
  return false;
}

void Call::result(const Value& value) {
  state_.has_result = !value.null();
  if (value.null()) return;
  InContext lasting(state_.caller_context);
  state_.result = to_datum(value, guarded([&] { return get_func_rettype(state_.info->flinfo->fn_oid); }));
}

void Call::add_row(std::initializer_list<Value> columns) {
  poll_cancel();
  if (state_.columns == nullptr) begin_rows(state_);
  if (state_.columns == nullptr || static_cast<size_t>(state_.columns->natts) != columns.size() ||
      columns.size() > kMaxColumns) {
    throw Error(Fault::wrong_state, "a function's row does not have the declared number of columns");
  }

  InContext scratch(state_.rows != nullptr ? state_.row_context : state_.caller_context);
  std::array<Datum, kMaxColumns> datums;
  std::array<bool, kMaxColumns> nulls;
  int column = 0;
  for (const Value& value : columns) {
    nulls[column] = value.null();
    datums[column] = value.null() ? 0 : to_datum(value, TupleDescAttr(state_.columns, column)->atttypid);
    ++column;
  }
  guarded([&] {
    if (state_.rows != nullptr) {
      tuplestore_putvalues(state_.rows, state_.columns, datums.data(), nulls.data());
      MemoryContextReset(state_.row_context);
    } else {
      state_.result =
          HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(state_.columns), datums.data(), nulls.data()));
      state_.has_result = true;
    }
  });
}

FunctionCallInfoBaseData* Call::info() const {
  return state_.info;
}

void notice(const std::string& message) {
  report(NOTICE, message);
}

void warning(const std::string& message) {
  report(WARNING, message);
}

}  // namespace errand::pg
