#pragma once

#include <chrono>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "cli/view/web_server.h"
#include "lib/connection/connection.h"

namespace errand::cli {

// One of the fixed statements that the page may ask for.
struct Statement {
  std::string name;
  // The fields of the request that give $1, $2, ... One whose name ends in ? may be left out, for NULL.
  std::vector<std::string> parameters;
  std::string sql;

  connection::Parameters values(const WebRequest& request) const;
  // As it could be typed. Only for showing: the server gets the values as parameters.
  std::string typed(const connection::Parameters& values) const;
};

// A connection that several threads share, and that is opened when it is needed.
class PageDatabase {
 public:
  enum class Access : uint8_t { read, rehearse, write };

  explicit PageDatabase(std::function<connection::Connection()> connect) : connect_(std::move(connect)) {}

  // {"sql": the question as it could be typed, "rows": [...]}
  std::string ask(const Statement& question, const WebRequest& request);
  // Runs `work` in a transaction, with PostGIS on the search path. Only one that may write is committed.
  void transact(Access access, const std::function<void(connection::Connection&)>& work);
  // Does nothing while the connection is in use.
  void close_if_older_than(std::chrono::seconds age);

 private:
  std::function<connection::Connection()> connect_;
  std::mutex turn_;
  std::optional<connection::Connection> connection_;
  std::chrono::steady_clock::time_point opened_;
};

// The rows of a query as a JSON list.
std::string json_rows(connection::Connection& db, const std::string& sql,
                      const connection::Parameters& values);

}  // namespace errand::cli
