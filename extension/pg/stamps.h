#pragma once

#include <cstdint>
#include <string_view>

// Revision stamps: see "The cache" in docs/architecture.md.
namespace errand::pg {

// The state of some watched rows as the calling query sees them. Equal revisions mean equal rows.
struct Revision {
  uint64_t stamp = 0;
  // False where a stamp cannot vouch for the rows, as in the middle of a statement that edits them.
  bool exact = true;

  // Both states together.
  Revision operator+(const Revision& other) const { return {stamp + other.stamp, exact && other.exact}; }
  bool matches(const Revision& other) const { return exact && other.exact && stamp == other.stamp; }
};

// `SELECT errand._watch(table, scope, key_column)` ties a table's rows to a scope; without a column
// the key is 0. A role that may not read all of the scope's tables gets no exact revision, so it
// meets the tables' own checks.
Revision revision(std::string_view scope, int64_t key = 0);

// That of the scope "places", as if no link were ever closed or opened.
Revision revision_but_for_closed_links();

// For rows that no stamp watches: it lasts as long as the calling statement and its snapshot.
Revision revision_of_statement();

void follow_transactions();

}  // namespace errand::pg
