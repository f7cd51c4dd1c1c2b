#include "pg/catalog.h"

#include <algorithm>
#include <cstring>

#include "errand_version.h"
#include "pg/server.h"

extern "C" {
#include <catalog/pg_class.h>
#include <catalog/pg_extension.h>
#include <catalog/pg_trigger.h>
#include <commands/extension.h>
#include <commands/trigger.h>
#include <common/hashfn.h>
}

namespace errand::pg {
namespace {

// errand._watch() puts this many triggers on a table.
constexpr int kTriggersPerWatch = 3;

Catalog known;
uint64_t change_count = 1;
uint64_t known_at = 0;

// Calls `visit(tuple, descriptor)` for each row of a system catalog.
template <typename Visit>
void scan_catalog(Oid table, Visit visit) {
  Relation relation = guarded([&] { return table_open(table, AccessShareLock); });
  SysScanDesc scan =
      guarded([&] { return systable_beginscan(relation, InvalidOid, false, nullptr, 0, nullptr); });
  while (HeapTuple tuple = guarded([&] { return systable_getnext(scan); }))
    visit(tuple, RelationGetDescr(relation));
  guarded([&] {
    systable_endscan(scan);
    table_close(relation, AccessShareLock);
  });
}

std::string read_installed_version() {
  std::string version;
  scan_catalog(ExtensionRelationId, [&](HeapTuple tuple, TupleDesc columns) {
    if (std::strcmp(NameStr(reinterpret_cast<Form_pg_extension>(GETSTRUCT(tuple))->extname), "errand") != 0)
      return;
    bool null = false;
    const Datum datum = heap_getattr(tuple, Anum_pg_extension_extversion, columns, &null);
    version = Field(datum, TEXTOID, null).text();
  });
  return version;
}

FormData_pg_class class_row(Oid table) {
  return guarded([&] {
    FormData_pg_class row{};
    if (HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(table))) {
      std::memcpy(&row, GETSTRUCT(tuple), CLASS_TUPLE_SIZE);
      ReleaseSysCache(tuple);
    }
    return row;
  });
}

Oid stamp_function(Oid schema) {
  return guarded([&] {
    return GetSysCacheOid3(PROCNAMEARGSNSP, 1, CStringGetDatum("_stamp"),
                           PointerGetDatum(buildoidvector(nullptr, 0)), ObjectIdGetDatum(schema));
  });
}

void read_watched_tables(Catalog& into, Oid function) {
  std::vector<int> trigger_counts;
  scan_catalog(TriggerRelationId, [&](HeapTuple tuple, TupleDesc columns) {
    const auto* trigger = reinterpret_cast<Form_pg_trigger>(GETSTRUCT(tuple));
    if (trigger->tgfoid != function || trigger->tgnargs == 0) return;
    bool null = false;
    const Datum arguments = heap_getattr(tuple, Anum_pg_trigger_tgargs, columns, &null);
    const std::string scope = reinterpret_cast<const char*>(Field(arguments, BYTEAOID, null).bytes().data());
    const FormData_pg_class table = class_row(trigger->tgrelid);

    auto entry = std::ranges::find_if(into.watched, [&](const WatchedTable& watched) {
      return watched.table == trigger->tgrelid && watched.scope == scope;
    });
    if (entry == into.watched.end()) {
      entry = into.watched.insert(entry, {scope, trigger->tgrelid, table.relrowsecurity});
      trigger_counts.push_back(0);
    }
    if (trigger->tgenabled == TRIGGER_FIRES_ALWAYS) ++trigger_counts[entry - into.watched.begin()];
    const uint32 state[] = {trigger->oid, HeapTupleHeaderGetRawXmin(tuple->t_data), table.relfilenode};
    into.fingerprint += hash_bytes_extended(reinterpret_cast<const unsigned char*>(state), sizeof state, 0);
  });
  for (size_t i = 0; i < into.watched.size(); ++i)
    into.watched[i].triggers_fire = trigger_counts[i] >= kTriggersPerWatch;
}

void on_table_change(Datum, Oid table) {
  const bool ours =
      table == InvalidOid || table == known.stamp_table ||
      std::ranges::any_of(known.watched, [&](const WatchedTable& each) { return each.table == table; });
  if (ours || known_at != change_count) ++change_count;
}

// Creating, updating and dropping the extension all touch its functions.
void on_function_change(Datum, int, uint32) {
  ++change_count;
}

}  // namespace

const Catalog& catalog() {
  if (known_at == change_count) return known;
  const uint64_t reading_at = change_count;
  Catalog fresh;
  fresh.installed_version = read_installed_version();
  const Oid schema = guarded([] { return get_namespace_oid("errand", false); });
  fresh.stamp_table = guarded([&] { return get_relname_relid("revision", schema); });
  fresh.stamp_index = guarded([&] { return get_relname_relid("revision_pkey", schema); });
  read_watched_tables(fresh, stamp_function(schema));
  known = std::move(fresh);
  if (!creating_extension) known_at = reading_at;
  return known;
}

void check_installed_version() {
  if (creating_extension) return;
  const std::string& installed = catalog().installed_version;
  if (installed == kVersion) return;
  throw Error(
      Fault::wrong_state,
      fmt::format("the errand library is version {}, but this database has version {} of the extension",
                  kVersion, installed),
      "After installing a newer errand, reconnect and run ALTER EXTENSION errand UPDATE.");
}

void follow_catalog_changes() {
  CacheRegisterRelcacheCallback(on_table_change, 0);
  CacheRegisterSyscacheCallback(PROCOID, on_function_change, 0);
}

}  // namespace errand::pg
