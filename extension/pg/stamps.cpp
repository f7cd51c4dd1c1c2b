#include "pg/stamps.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "pg/call.h"
#include "pg/catalog.h"
#include "pg/server.h"

extern "C" {
#include <access/heapam.h>
#include <catalog/indexing.h>
#include <commands/trigger.h>
#include <common/hashfn.h>
#include <utils/acl.h>
#include <utils/datum.h>
}

namespace errand::pg {
namespace {

enum StampColumn { kScopeColumn = 1, kKeyColumn, kStampColumn };

constexpr std::string_view kPlacesScope = "places";
// A second key of that scope, which every edit renews unless it only closes or opens links.
constexpr int64_t kButForClosedLinks = 1;

// What this transaction has done to watched tables.
struct Edits {
  // Statements between their BEFORE and AFTER triggers, whose rows may not be stamped yet.
  std::vector<SubTransactionId> running;
  CommandId last_command = InvalidCommandId;
  // Stamps that nobody has read yet. Further edits can share them, which keeps bulk loads linear.
  std::set<std::pair<std::string, int64_t>> unread;
};
Edits edits;

// Calls `visit(table, tuple, slot)` under the guard, for one key or for the whole scope.
template <typename Visit>
void scan_stamps(std::string_view scope, const int64_t* key, Snapshot snapshot, LOCKMODE lock, Visit visit) {
  const Oid table_id = catalog().stamp_table;
  const Oid index_id = catalog().stamp_index;
  guarded([&] {
    ScanKeyData keys[2];
    text* scope_text = cstring_to_text_with_len(scope.data(), static_cast<int>(scope.size()));
    ScanKeyInit(&keys[0], kScopeColumn, BTEqualStrategyNumber, F_TEXTEQ, PointerGetDatum(scope_text));
    ScanKeyInit(&keys[1], kKeyColumn, BTEqualStrategyNumber, F_INT8EQ,
                Int64GetDatum(key != nullptr ? *key : 0));
    Relation table = table_open(table_id, lock);
    SysScanDesc scan = systable_beginscan(table, index_id, true, snapshot, key != nullptr ? 2 : 1, keys);
    while (HeapTuple tuple = systable_getnext(scan)) visit(table, tuple, scan->slot);
    systable_endscan(scan);
    table_close(table, NoLock);
    pfree(scope_text);
  });
}

int64_t stamp_column(Relation table, HeapTuple tuple, StampColumn column) {
  bool null = false;
  return DatumGetInt64(heap_getattr(tuple, column, RelationGetDescr(table), &null));
}

// Adds a fresh stamp, and removes those that it stands in for. One that another editor is removing is
// left alone, so editors never wait for each other.
void renew(const std::string& scope, int64_t key) {
  if (edits.unread.contains({scope, key})) return;
  Snapshot seen =
      guarded([] { return ActiveSnapshotSet() ? GetActiveSnapshot() : GetTransactionSnapshot(); });
  scan_stamps(scope, &key, SnapshotSelf, RowExclusiveLock,
              [&](Relation table, HeapTuple tuple, TupleTableSlot* slot) {
                if (!table_tuple_satisfies_snapshot(table, slot, seen)) return;
                TM_FailureData ignored;
                table_tuple_delete(table, &tuple->t_self, GetCurrentCommandId(true), seen, InvalidSnapshot,
                                   false, &ignored, false);
              });

  const Oid table_id = catalog().stamp_table;
  guarded([&] {
    int64 stamp = 0;
    if (!pg_strong_random(&stamp, sizeof stamp)) elog(ERROR, "could not draw a revision stamp");
    Datum datums[] = {CStringGetTextDatum(scope.c_str()), Int64GetDatum(key), Int64GetDatum(stamp)};
    bool nulls[] = {false, false, false};
    Relation table = table_open(table_id, RowExclusiveLock);
    CatalogTupleInsert(table, heap_form_tuple(RelationGetDescr(table), datums, nulls));
    table_close(table, NoLock);
  });
  edits.unread.emplace(scope, key);
}

void renew_whole_scope(const std::string& scope) {
  List* keys = NIL;
  scan_stamps(scope, nullptr, SnapshotSelf, RowExclusiveLock,
              [&](Relation table, HeapTuple tuple, TupleTableSlot*) {
                keys = lappend(keys, DatumGetPointer(Int64GetDatum(stamp_column(table, tuple, kKeyColumn))));
              });
  for (int i = 0; i < list_length(keys); ++i) renew(scope, DatumGetInt64(PointerGetDatum(list_nth(keys, i))));
}

void renew_for_row(const TriggerData& event, HeapTuple row) {
  if (row == nullptr) return;
  int64_t key = 0;
  if (event.tg_trigger->tgnargs > 1) {
    TupleDesc columns = RelationGetDescr(event.tg_relation);
    const int column = SPI_fnumber(columns, event.tg_trigger->tgargs[1]);
    if (column <= 0) throw Error(Fault::wrong_state, "a watched table has lost its key column");
    bool null = false;
    const Datum datum = heap_getattr(row, column, columns, &null);
    key = Field(datum, SPI_gettypeid(columns, column), null).integer_or(0);
  }
  renew(event.tg_trigger->tgargs[0], key);
}

bool only_closes_or_opens_a_link(const TriggerData& event) {
  if (!TRIGGER_FIRED_BY_UPDATE(event.tg_event) ||
      std::string_view(RelationGetRelationName(event.tg_relation)) != "link")
    return false;
  return guarded([&] {
    TupleDesc columns = RelationGetDescr(event.tg_relation);
    for (int i = 0; i < columns->natts; ++i) {
      const FormData_pg_attribute& column = *TupleDescAttr(columns, i);
      if (column.attisdropped || std::string_view(NameStr(column.attname)) == "closed") continue;
      bool was_null = false;
      bool is_null = false;
      const Datum before = heap_getattr(event.tg_trigtuple, i + 1, columns, &was_null);
      const Datum after = heap_getattr(event.tg_newtuple, i + 1, columns, &is_null);
      if (was_null != is_null || (!is_null && !datumIsEqual(before, after, column.attbyval, column.attlen)))
        return false;
    }
    return true;
  });
}

bool snapshot_is_past_own_edits() {
  if (!edits.running.empty()) return false;
  return edits.last_command == InvalidCommandId || GetActiveSnapshot()->curcid > edits.last_command;
}

void warn_of_altered_triggers() {
  static bool warned = false;
  if (!std::exchange(warned, true))
    warning("errand's cache is off, because its triggers were altered: run SELECT errand.enable_cache()");
}

bool may_trust(std::string_view scope) {
  bool watched = false;
  for (const WatchedTable& each : catalog().watched) {
    if (each.scope != scope) continue;
    watched = true;
    const AclResult access = guarded([&] { return pg_class_aclcheck(each.table, GetUserId(), ACL_SELECT); });
    if (!each.triggers_fire) warn_of_altered_triggers();
    if (!each.triggers_fire || each.row_security || access != ACLCHECK_OK) return false;
  }
  return watched;
}

uint64_t sum_of_stamps(std::string_view scope, int64_t key) {
  uint64_t sum = catalog().fingerprint;
  scan_stamps(scope, &key, GetActiveSnapshot(), AccessShareLock,
              [&](Relation table, HeapTuple tuple, TupleTableSlot*) {
                sum += static_cast<uint64_t>(stamp_column(table, tuple, kStampColumn));
              });
  return sum;
}

// Snapshots that count the same transactions as running see the same rows, unless their own has written.
class KnownSums {
 public:
  uint64_t of(std::string_view scope, int64_t key) {
    const SnapshotData& now = *GetActiveSnapshot();
    if (now.snapshot_type != SNAPSHOT_MVCC || TransactionIdIsValid(GetTopTransactionIdIfAny()))
      return sum_of_stamps(scope, key);
    follow(now);
    std::pair name{std::string(scope), key};
    if (const auto known = sums_.find(name); known != sums_.end()) return known->second;
    const uint64_t sum = sum_of_stamps(scope, key);
    return sums_[std::move(name)] = sum;
  }

 private:
  void follow(const SnapshotData& now) {
    const std::array<uint64_t, 4> bounds{catalog().fingerprint, now.xmin, now.xmax, now.suboverflowed};
    const std::span running(now.xip, now.xcnt);
    // An overflowed list is not copied with its snapshot, except on a standby.
    const std::span running_below(now.subxip, now.subxip != nullptr ? now.subxcnt : 0);
    if (bounds == bounds_ && std::ranges::equal(running, running_) &&
        std::ranges::equal(running_below, running_below_))
      return;
    sums_.clear();
    bounds_ = bounds;
    running_.assign(running.begin(), running.end());
    running_below_.assign(running_below.begin(), running_below.end());
  }

  std::array<uint64_t, 4> bounds_{};
  std::vector<TransactionId> running_;
  std::vector<TransactionId> running_below_;
  std::map<std::pair<std::string, int64_t>, uint64_t> sums_;
};
KnownSums known_sums;

void on_transaction_event(XactEvent event, void*) {
  if (event == XACT_EVENT_COMMIT || event == XACT_EVENT_ABORT || event == XACT_EVENT_PREPARE) edits = {};
}

void on_savepoint_event(SubXactEvent event, SubTransactionId id, SubTransactionId, void*) {
  edits.unread.clear();
  if (event == SUBXACT_EVENT_ABORT_SUB)
    std::erase_if(edits.running, [&](SubTransactionId in) { return in >= id; });
}

}  // namespace

Revision revision(std::string_view scope, int64_t key) {
  if (!ActiveSnapshotSet() || !snapshot_is_past_own_edits() || !may_trust(scope)) return {0, false};
  if (!edits.unread.empty()) edits.unread.erase({std::string(scope), key});
  return {known_sums.of(scope, key), true};
}

Revision revision_but_for_closed_links() {
  return revision(kPlacesScope, kButForClosedLinks);
}

Revision revision_of_statement() {
  if (!ActiveSnapshotSet()) return {0, false};
  const SnapshotData& snapshot = *GetActiveSnapshot();
  const std::array<uint64_t, 4> state{static_cast<uint64_t>(GetCurrentStatementStartTimestamp()),
                                      snapshot.xmax, snapshot.curcid, GetUserId()};
  return {hash_bytes_extended(reinterpret_cast<const unsigned char*>(state.data()), sizeof state, 0), true};
}

void follow_transactions() {
  RegisterXactCallback(on_transaction_event, nullptr);
  RegisterSubXactCallback(on_savepoint_event, nullptr);
}

// The trigger of errand._watch(). Its arguments are the scope and, if there is one, the key column.
ERRAND_FUNCTION(errand_stamp) {
  require(CALLED_AS_TRIGGER(call.info()), "errand._stamp() is a trigger function");
  const TriggerData& event = *reinterpret_cast<TriggerData*>(call.info()->context);
  require(event.tg_trigger->tgnargs > 0, "errand._stamp() needs a scope");
  edits.last_command = guarded([] { return GetCurrentCommandId(true); });

  if (TRIGGER_FIRED_FOR_ROW(event.tg_event)) {
    renew_for_row(event, event.tg_trigtuple);
    renew_for_row(event, event.tg_newtuple);
    const char* scope = event.tg_trigger->tgargs[0];
    if (scope == kPlacesScope && !only_closes_or_opens_a_link(event)) renew(scope, kButForClosedLinks);
  } else if (TRIGGER_FIRED_BEFORE(event.tg_event)) {
    edits.running.push_back(GetCurrentSubTransactionId());
  } else {
    if (TRIGGER_FIRED_BY_TRUNCATE(event.tg_event)) renew_whole_scope(event.tg_trigger->tgargs[0]);
    if (!edits.running.empty()) edits.running.pop_back();
  }
}

}  // namespace errand::pg
