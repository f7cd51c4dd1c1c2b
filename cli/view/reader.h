#pragma once

#include <mutex>
#include <string>

#include "lib/connection/connection.h"

namespace errand::cli {

// Runs queries for several threads, in read-only transactions, and connects again when the server is back.
class Reader {
 public:
  Reader(connection::Connection opened, std::string conninfo)
      : connection_(std::move(opened)), conninfo_(std::move(conninfo)) {}

  // {"sql": the query as it could be typed, "rows": [...]}
  std::string json(const std::string& sql, const connection::Parameters& parameters);

 private:
  std::string read(const std::string& sql, const connection::Parameters& parameters);

  std::mutex turn_;
  connection::Connection connection_;
  std::string conninfo_;
};

}  // namespace errand::cli
