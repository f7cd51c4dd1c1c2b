#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "cli/serve/login.h"
#include "cli/view/page_database.h"

namespace errand::cli {

// A role that is logged in. All its browsers share one connection.
struct Visitor {
  explicit Visitor(Credentials given)
      : credentials(std::move(given)), db([this] { return connect_as(credentials); }) {}

  const Credentials credentials;
  PageDatabase db;
};

// Who is logged in, by the random tokens that their browsers hold. Nothing of it is stored.
class Visits {
 public:
  explicit Visits(std::string conninfo) : conninfo_(std::move(conninfo)) {}

  // Returns the token.
  std::string log_in(const WebRequest& request);
  void log_out(const WebRequest& request);
  // Throws Refusal unless the request has a live token.
  std::shared_ptr<Visitor> visitor(const WebRequest& request);

 private:
  struct Visit {
    std::shared_ptr<Visitor> visitor;
    std::chrono::steady_clock::time_point began;
  };

  void tidy_up();

  std::string conninfo_;
  LoginAttempts attempts_;
  std::mutex turn_;
  // By the token's hash, so that the time of a look-up says nothing of any token.
  std::map<std::string, Visit> visits_;
};

}  // namespace errand::cli
