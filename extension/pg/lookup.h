#pragma once

#include <string>

#include "pg/query.h"

namespace errand::pg {

// Rows of one of errand's tables by their key, straight from an index: a fifth of the cost of a query, for
// what every heartbeat or plan reads. Declare it `static`. Where rights, row security or the index stand in
// the way, it runs as the query that it stands for.
class Lookup {
 public:
  // `filter` says in SQL what the index finds when its leading columns equal $1, $2 and so on.
  Lookup(const char* columns, const char* table, const char* index, const char* filter);
  // All rows of a small table.
  Lookup(const char* columns, const char* table) : Lookup(columns, table, nullptr, "true") {}

  // Sees the calling query's snapshot.
  Rows read(std::initializer_list<Value> key = {});

 private:
  std::vector<std::string> columns_;
  const char* table_;
  const char* index_;
  std::string sql_;
  Query query_;
};

// While one lives, reads see what has been committed or written by now, as a VOLATILE function's next
// statement would.
class FreshSnapshot {
 public:
  FreshSnapshot();
  FreshSnapshot(const FreshSnapshot&) = delete;
  FreshSnapshot& operator=(const FreshSnapshot&) = delete;
  ~FreshSnapshot();
};

}  // namespace errand::pg
