#pragma once

#include <cstdint>
#include <string>
#include <vector>

// What the system catalogs say of the installed extension, read again whenever they change.
namespace errand::pg {

// A table whose edits renew the stamps of a scope.
struct WatchedTable {
  std::string scope;
  unsigned table = 0;
  // Its stamps prove nothing with row security, or unless its triggers fire in every session.
  bool row_security = false;
  bool triggers_fire = false;
};

struct Catalog {
  std::string installed_version;
  unsigned stamp_table = 0;
  unsigned stamp_index = 0;
  std::vector<WatchedTable> watched;
  // Changes when a watched table is re-created or rewritten, or its triggers are altered.
  uint64_t fingerprint = 0;
};

const Catalog& catalog();
void check_installed_version();
void follow_catalog_changes();

}  // namespace errand::pg
