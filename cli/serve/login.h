#pragma once

#include <chrono>
#include <list>
#include <mutex>
#include <string>

#include "lib/connection/connection.h"

namespace errand::cli {

struct Credentials {
  std::string conninfo;  // of the site's database, from --db
  std::string role;
  std::string password;
};

// Connects if the database asks for this password and accepts it, and returns a connection string for the
// role that holds no secret. Where the database would let the role in without asking (trust, peer, a client
// certificate), it is this program that it trusts, not the person: that throws Refusal too.
std::string check_password(const Credentials& credentials);
connection::Connection connect_as(const Credentials& credentials);

// Limits the guessing of passwords. Attempts count from their start, so that many at once gain nothing.
class LoginAttempts {
 public:
  // Throws Refusal if there have been too many.
  void begin(const std::string& role, const std::string& client);
  // Takes one back that was right, or that the database did not judge.
  void forget(const std::string& role, const std::string& client);

 private:
  struct Attempt {
    std::chrono::steady_clock::time_point at;
    std::string role;
    std::string client;
  };

  std::mutex turn_;
  std::list<Attempt> attempts_;
};

}  // namespace errand::cli
