#include "pg/backend.h"

#include "pg/server.h"

extern "C" {
#include <utils/acl.h>
#include <utils/timestamp.h>
}

namespace errand::pg {

std::string caller_name() {
  const Datum name = guarded([] { return CStringGetTextDatum(GetUserNameFromId(GetOuterUserId(), false)); });
  return Field(name, TEXTOID, false).text();
}

bool caller_has_rights_of(const char* role) {
  return guarded([&] { return has_privs_of_role(GetOuterUserId(), get_role_oid(role, false)); });
}

void lock_until_commit(const char* table, int64_t id) {
  guarded([&] {
    const Oid table_id = get_relname_relid(table, get_namespace_oid("errand", false));
    DirectFunctionCall2(pg_advisory_xact_lock_int4, Int32GetDatum(static_cast<int32>(table_id)),
                        DirectFunctionCall1(hashint8, Int64GetDatum(id)));
  });
}

bool reads_committed() {
  return !IsolationUsesXactSnapshot();
}

double clock_seconds() {
  return static_cast<double>(GetCurrentTimestamp()) / USECS_PER_SEC;
}

void raise_error(const char* sqlstate, const std::string& message, const std::string& hint) {
  guarded([&] {
    int size = 0;
    const char* said = to_server_encoding(message.c_str(), message.size(), &size);
    const char* hinted = to_server_encoding(hint.c_str(), hint.size(), &size);
    ereport(ERROR, errcode(MAKE_SQLSTATE(sqlstate[0], sqlstate[1], sqlstate[2], sqlstate[3], sqlstate[4])),
            errmsg("%s", said), errhint("%s", hinted));
  });
  __builtin_unreachable();
}

}  // namespace errand::pg
