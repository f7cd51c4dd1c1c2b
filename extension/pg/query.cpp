#include "pg/query.h"

#include <array>
#include <exception>

#include "lib/base/cancel.h"
#include "pg/server.h"

namespace errand::pg {

constexpr size_t kMaxParameters = 24;
constexpr long kBatchRows = 512;

struct Query::Bound {
  std::array<Datum, kMaxParameters> datums{};
  std::array<char, kMaxParameters> nulls{};
};

Field Row::operator[](int column) const {
  if (column >= table_->tupdesc->natts) throw Error(Fault::wrong_state, "a query has too few columns");
  bool null = false;
  const Datum datum = heap_getattr(table_->vals[index_], column + 1, table_->tupdesc, &null);
  return {datum, TupleDescAttr(table_->tupdesc, column)->atttypid, null};
}

void Row::operator++() {
  poll_cancel();
  ++index_;
}

// While an error unwinds, SPI may be in mid-statement; the abort frees the table then.
Rows::~Rows() {
  if (std::uncaught_exceptions() > 0) return;
  if (owner_ == Owner::spi) {
    SPI_freetuptable(table_);
  } else {
    MemoryContextDelete(table_->tuptabcxt);
  }
}

Row Rows::operator[](size_t index) const {
  if (table_ == nullptr || index >= count_) throw Error(Fault::wrong_state, "a query gave too few rows");
  return {table_, index};
}

Query::Bound Query::bind(std::initializer_list<Value> parameters) {
  if (parameters.size() > kMaxParameters) throw Error(Fault::wrong_state, "a query has too many parameters");
  need_spi();
  if (plan_ == nullptr) {
    std::array<Oid, kMaxParameters> types{};
    int count = 0;
    for (const Value& value : parameters) types[count++] = natural_type(value);
    plan_ = guarded([&] {
      SPIPlanPtr plan = SPI_prepare(sql_, count, types.data());
      SPI_keepplan(plan);
      return plan;
    });
  }
  Bound bound;
  int index = 0;
  for (const Value& value : parameters) {
    bound.nulls[index] = value.null() ? 'n' : ' ';
    if (!value.null()) bound.datums[index] = to_datum(value, SPI_getargtypeid(plan_, index));
    ++index;
  }
  return bound;
}

Rows Query::execute(std::initializer_list<Value> parameters, bool read_only) {
  Bound bound = bind(parameters);
  guarded([&] {
    const int status = SPI_execute_plan(plan_, bound.datums.data(), bound.nulls.data(), read_only, 0);
    if (status < 0) elog(ERROR, "a query failed: %s", SPI_result_code_string(status));
    for (int i = 0; i < static_cast<int>(parameters.size()); ++i) {
      if (bound.nulls[i] == ' ' && !get_typbyval(SPI_getargtypeid(plan_, i)))
        pfree(DatumGetPointer(bound.datums[i]));
    }
  });
  return {SPI_tuptable, SPI_processed};
}

Rows Query::read(std::initializer_list<Value> parameters) {
  return execute(parameters, true);
}

Rows Query::write(std::initializer_list<Value> parameters) {
  return execute(parameters, false);
}

void Query::for_each(std::initializer_list<Value> parameters, const std::function<void(const Row&)>& visit) {
  Bound bound = bind(parameters);
  Portal cursor =
      guarded([&] { return SPI_cursor_open(nullptr, plan_, bound.datums.data(), bound.nulls.data(), true); });
  MemoryContext outer = CurrentMemoryContext;
  MemoryContext batch =
      guarded([&] { return AllocSetContextCreate(outer, "errand batch", ALLOCSET_DEFAULT_SIZES); });
  for (bool more = true; more;) {
    guarded([&] { SPI_cursor_fetch(cursor, true, kBatchRows); });
    const Rows rows(SPI_tuptable, SPI_processed);
    more = rows.size() == kBatchRows;
    // What the visitor detoasts goes with the batch.
    MemoryContextSwitchTo(batch);
    for (const Row& row : rows) visit(row);
    MemoryContextSwitchTo(outer);
    MemoryContextReset(batch);
  }
  guarded([&] {
    MemoryContextDelete(batch);
    SPI_cursor_close(cursor);
  });
}

}  // namespace errand::pg
