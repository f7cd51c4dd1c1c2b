#pragma once

#include <string>
#include <string_view>

namespace errand::connection {

// Puts PostGIS's schema before its functions and its type in a program's own statement. The schema need not
// be on a login's search path, and behind a pooler a program cannot set that.
template <typename Database>
std::string with_postgis(Database& db, std::string sql) {
  const std::string schema =
      db.query("SELECT extnamespace::regnamespace || '.' FROM pg_extension WHERE extname = 'postgis'")
          .value()
          .text();
  for (size_t at = sql.size(); at-- > 0;) {
    const std::string_view rest = std::string_view(sql).substr(at);
    if (rest.starts_with("ST_"))
      sql.insert(at, schema);
    else if (rest.starts_with("::geometry"))
      sql.insert(at + 2, schema);
  }
  return sql;
}

}  // namespace errand::connection
