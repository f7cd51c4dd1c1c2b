#pragma once

#include <optional>
#include <string>

#include "lib/connection/connection.h"
#include "lib/program/stopwatch.h"

namespace errand::api {

// The robot's way to the database, which outlasts restarts and failovers. With several hosts in the
// connection string it writes to the primary and plans on a standby.
class Database {
 public:
  // Throws if no server answers.
  explicit Database(std::string conninfo);

  // Runs on the primary. After a lost connection it reconnects, with back-off, and runs the statement
  // again, so the statement must be harmless to repeat.
  connection::Result query(const std::string& sql, const connection::Parameters& parameters = {});
  // For statements that only read. Runs on a standby if one has caught up with the primary.
  connection::Result plan(const std::string& sql, const connection::Parameters& parameters = {});
  // The present connection, for transactions and COPY. Nothing is repeated on it.
  connection::Connection& primary();

  // Notifications on this channel end wait(), also after a reconnection.
  void listen(const std::string& channel);
  // True if one did.
  bool wait(double seconds);

 private:
  void connect();
  void reconnect();
  bool standby_is_current();

  std::string conninfo_;
  std::vector<std::string> channels_;
  std::optional<connection::Connection> primary_;
  std::optional<connection::Connection> standby_;
  std::optional<program::Stopwatch> since_standby_sought_;
};

}  // namespace errand::api
