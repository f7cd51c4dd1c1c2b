#include "pg/lookup.h"

#include <algorithm>
#include <array>
#include <sstream>

#include "pg/server.h"

extern "C" {
#include <catalog/pg_index.h>
#include <utils/acl.h>
#include <utils/rls.h>
}

namespace errand::pg {
namespace {

constexpr size_t kMostKeys = 2;
constexpr size_t kMostColumns = 24;

struct Scan {
  Relation table = nullptr;
  Oid index = InvalidOid;
  std::array<AttrNumber, kMostKeys> key_columns{};
  std::array<int, kMostColumns> columns{};
};

bool is_plainly_readable(Relation table) {
  return table->rd_rel->relkind == RELKIND_RELATION && !table->rd_rel->relhassubclass &&
         check_enable_rls(table->rd_id, InvalidOid, true) != RLS_ENABLED &&
         pg_class_aclcheck(table->rd_id, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

bool find_key_columns(Scan& scan, size_t count) {
  HeapTuple row = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(scan.index));
  if (row == nullptr) return false;
  const auto* index = reinterpret_cast<Form_pg_index>(GETSTRUCT(row));
  // An index that was rebuilt may not hold what an old snapshot sees.
  const bool is_usable = index->indrelid == scan.table->rd_id && index->indisvalid && !index->indcheckxmin &&
                         count <= std::min<size_t>(index->indnkeyatts, kMostKeys);
  if (is_usable) std::copy_n(index->indkey.values, count, scan.key_columns.begin());
  ReleaseSysCache(row);
  return is_usable;
}

Oid equality_for(Oid type) {
  if (type != INT8OID && type != TEXTOID) throw Error(Fault::wrong_state, "a key is neither bigint nor text");
  return type == INT8OID ? F_INT8EQ : F_TEXTEQ;
}

// Call it under a guard.
SPITupleTable* collect(const Scan& scan, int column_count, int key_count, ScanKey keys) {
  MemoryContext own = AllocSetContextCreate(CurrentMemoryContext, "errand lookup", ALLOCSET_DEFAULT_SIZES);
  MemoryContext outer = MemoryContextSwitchTo(own);
  auto* rows = static_cast<SPITupleTable*>(palloc0(sizeof(SPITupleTable)));
  rows->tuptabcxt = own;
  rows->alloced = 4;
  rows->vals = static_cast<HeapTuple*>(palloc(rows->alloced * sizeof(HeapTuple)));
  rows->tupdesc = CreateTemplateTupleDesc(column_count);
  TupleDesc stored = RelationGetDescr(scan.table);
  for (int i = 0; i < column_count; ++i)
    TupleDescCopyEntry(rows->tupdesc, static_cast<AttrNumber>(i + 1), stored,
                       static_cast<AttrNumber>(scan.columns[i]));

  SysScanDesc reading = systable_beginscan(scan.table, scan.index, scan.index != InvalidOid,
                                           GetActiveSnapshot(), key_count, keys);
  while (HeapTuple tuple = systable_getnext(reading)) {
    CHECK_FOR_INTERRUPTS();
    std::array<Datum, kMostColumns> datums{};
    std::array<bool, kMostColumns> nulls{};
    for (int i = 0; i < column_count; ++i)
      datums[i] = heap_getattr(tuple, scan.columns[i], stored, &nulls[i]);
    if (rows->numvals == rows->alloced)
      rows->vals = static_cast<HeapTuple*>(repalloc(rows->vals, (rows->alloced *= 2) * sizeof(HeapTuple)));
    rows->vals[rows->numvals++] = heap_form_tuple(rows->tupdesc, datums.data(), nulls.data());
  }
  systable_endscan(reading);
  MemoryContextSwitchTo(outer);
  return rows;
}

}  // namespace

Lookup::Lookup(const char* columns, const char* table, const char* index, const char* filter)
    : table_(table),
      index_(index),
      sql_(fmt::format("SELECT {} FROM errand.{} WHERE {}", columns, table, filter)),
      query_(sql_.c_str()) {
  std::istringstream list(columns);
  for (std::string name; std::getline(list >> std::ws, name, ',');) columns_.push_back(name);
  if (columns_.size() > kMostColumns) throw Error(Fault::wrong_state, "a lookup has too many columns");
}

Rows Lookup::read(std::initializer_list<Value> key) {
  Scan scan;
  const bool is_direct = guarded([&] {
    const Oid schema = LookupExplicitNamespace("errand", false);
    const Oid table = get_relname_relid(table_, schema);
    scan.table = table == InvalidOid ? nullptr : try_table_open(table, AccessShareLock);
    if (scan.table == nullptr || !is_plainly_readable(scan.table)) return false;
    for (size_t i = 0; i < columns_.size(); ++i) {
      scan.columns[i] = SPI_fnumber(RelationGetDescr(scan.table), columns_[i].c_str());
      if (scan.columns[i] <= 0) return false;
    }
    if (index_ == nullptr) return true;
    scan.index = get_relname_relid(index_, schema);
    return find_key_columns(scan, key.size());
  });
  if (!is_direct || std::ranges::any_of(key, &Value::null)) {
    if (scan.table != nullptr) guarded([&] { table_close(scan.table, NoLock); });
    return query_.read(key);
  }

  std::array<ScanKeyData, kMostKeys> keys{};
  int count = 0;
  for (const Value& value : key) {
    const FormData_pg_attribute& column =
        *TupleDescAttr(RelationGetDescr(scan.table), scan.key_columns[count] - 1);
    const Oid equality = equality_for(column.atttypid);
    const Datum datum = to_datum(value, column.atttypid);
    guarded([&] {
      ScanKeyEntryInitialize(&keys[count], 0, column.attnum, BTEqualStrategyNumber, InvalidOid,
                             column.attcollation, equality, datum);
    });
    ++count;
  }
  SPITupleTable* rows = guarded([&] {
    SPITupleTable* found = collect(scan, static_cast<int>(columns_.size()), count, keys.data());
    table_close(scan.table, NoLock);
    return found;
  });
  return {rows, rows->numvals, Rows::Owner::lookup};
}

FreshSnapshot::FreshSnapshot() {
  guarded([] {
    CommandCounterIncrement();
    PushCopiedSnapshot(GetTransactionSnapshot());
  });
}

// While an error unwinds, other snapshots may lie on top; the abort then drops the rest.
FreshSnapshot::~FreshSnapshot() {
  PopActiveSnapshot();
}

}  // namespace errand::pg
