#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.h"
#include "lib/connection/connection.h"

namespace errand::cli {

// --dry-run, for every command that uses Import.
Parameter dry_run_option();

// The transaction of an import, which says on standard error what it added, changed, removed and cut off.
// Imports take turns, and PostGIS is on the search path meanwhile.
class Import {
 public:
  explicit Import(const Arguments& arguments);

  connection::Connection& db() { return db_; }
  // The id of a floor, which is added if it is missing, and watched.
  int64_t claim_floor(const std::string& floor);
  // Watches the places, links and zones of a floor or building, and what can be reached.
  void watch_place(int64_t place_id);
  // Watches the rows of a query whose columns are noun, key and label, and then the `aspects`.
  void watch(std::string query, connection::Parameters parameters, std::vector<std::string> aspects);
  // Reports, commits unless this is a dry run, and prints the summary.
  void finish(const std::string& summary);

 private:
  struct Watch {
    std::string query;
    connection::Parameters parameters;
    std::vector<std::string> aspects;
    connection::Result before;
  };
  // The paths of places by their ids, under the name of a robot that cannot reach them, or under "" for all.
  using Unreachable = std::map<std::string, std::map<int64_t, std::string>>;

  void report_changes(const Watch& watch);
  Unreachable unreachable();
  void report_cut_off(const Unreachable& before);

  connection::Connection& db_;
  connection::Transaction transaction_;
  bool dry_run_;
  std::vector<Watch> watches_;
  std::vector<std::string> robots_;
  std::optional<Unreachable> unreachable_before_;
};

}  // namespace errand::cli
