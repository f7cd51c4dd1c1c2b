#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace errand::connection {

// An error as the server reported it. what() is its primary message.
class ServerError : public std::runtime_error {
 public:
  ServerError(const std::string& message, std::string sqlstate, std::string hint = {},
              std::string detail = {})
      : std::runtime_error(message),
        sqlstate_(std::move(sqlstate)),
        hint_(std::move(hint)),
        detail_(std::move(detail)) {}

  const std::string& sqlstate() const { return sqlstate_; }
  const std::string& hint() const { return hint_; }
  const std::string& detail() const { return detail_; }

 private:
  std::string sqlstate_;
  std::string hint_;
  std::string detail_;
};

// The server could not be reached, or went away. A statement that was under way may have committed.
class ConnectionLost : public ServerError {
 public:
  explicit ConnectionLost(const std::string& message) : ServerError(message, "08006") {}
};

}  // namespace errand::connection
