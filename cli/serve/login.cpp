#include "cli/serve/login.h"

#include <fmt/core.h>
#include <libpq-fe.h>

#include <algorithm>
#include <array>

#include "cli/io/console.h"
#include "cli/io/document.h"
#include "cli/io/words.h"
#include "cli/view/web_server.h"

namespace errand::cli {
namespace {

constexpr const char* kConnectSeconds = "10";
// The database would cut a longer name short, and so give one role many names to guess under.
constexpr size_t kLongestRole = 63;

// Failures within the window. One client meets its limit long before it could lock a role for the others.
constexpr std::chrono::minutes kAttemptWindow{5};
constexpr int kMostOfRoleFromClient = 5;
constexpr int kMostFromClient = 20;
constexpr int kMostOfRole = 30;
constexpr size_t kMostAttemptsKept = 10'000;

std::string without_secrets(PGconn* opened) {
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(PQconninfo(opened),
                                                                             PQconninfoFree);
  std::string conninfo;
  for (const PQconninfoOption* option = options.get(); option != nullptr && option->keyword != nullptr;
       ++option) {
    if (option->val == nullptr || *option->val == '\0' || *option->dispchar == '*') continue;
    conninfo += fmt::format("{}='", option->keyword);
    for (const char byte : std::string_view(option->val)) {
      if (byte == '\\' || byte == '\'') conninfo += '\\';
      conninfo += byte;
    }
    conninfo += "' ";
  }
  return conninfo;
}

}  // namespace

std::string check_password(const Credentials& credentials) {
  const auto& [conninfo, role, password] = credentials;
  const std::string wrong = "The database does not accept this name and password.";
  // For an empty value libpq would take the program's own, from its environment or its password file.
  if (role.empty() || role.size() > kLongestRole || password.empty())
    throw Refusal(Status::unauthorized, wrong);

  const std::array<const char*, 5> keys{"connect_timeout", "dbname", "user", "password", nullptr};
  const std::array<const char*, 5> values{kConnectSeconds, conninfo.c_str(), role.c_str(), password.c_str(),
                                          nullptr};
  const std::unique_ptr<PGconn, decltype(&PQfinish)> tried(PQconnectdbParams(keys.data(), values.data(), 1),
                                                           PQfinish);
  if (PQstatus(tried.get()) != CONNECTION_OK) {
    // The reason tells which roles exist, so it is for the log alone.
    warn(fmt::format("no login for {}: {}", json_string(role),
                     json_string(trim(PQerrorMessage(tried.get())))));
    if (PQconnectionUsedPassword(tried.get()) == 0 &&
        PQpingParams(keys.data(), values.data(), 1) != PQPING_OK) {
      throw Refusal(Status::unavailable, "The database does not answer.");
    }
    throw Refusal(Status::unauthorized, wrong);
  }
  if (PQconnectionUsedPassword(tried.get()) == 0) {
    throw Refusal(
        Status::unauthorized,
        "The database did not ask for the password, so it cannot tell who you are. Its pg_hba.conf must "
        "ask for one (scram-sha-256) on the connections of errand serve.");
  }
  return without_secrets(tried.get());
}

connection::Connection connect_as(const Credentials& credentials) {
  check_password(credentials);
  return connection::Connection(credentials.conninfo, {{"connect_timeout", kConnectSeconds}},
                                {{"user", credentials.role}, {"password", credentials.password}});
}

void LoginAttempts::begin(const std::string& role, const std::string& client) {
  const auto now = std::chrono::steady_clock::now();
  const std::scoped_lock lock(turn_);
  attempts_.remove_if([&](const Attempt& attempt) { return now - attempt.at > kAttemptWindow; });
  int of_role = 0;
  int from_client = 0;
  int of_both = 0;
  for (const Attempt& attempt : attempts_) {
    of_role += attempt.role == role ? 1 : 0;
    from_client += attempt.client == client ? 1 : 0;
    of_both += attempt.role == role && attempt.client == client ? 1 : 0;
  }
  if (of_both >= kMostOfRoleFromClient || from_client >= kMostFromClient || of_role >= kMostOfRole ||
      attempts_.size() >= kMostAttemptsKept) {
    throw Refusal(Status::too_many_requests,
                  fmt::format("Too many failed logins. Try again in {} minutes.", kAttemptWindow.count()));
  }
  attempts_.push_front({now, role, client});
}

void LoginAttempts::forget(const std::string& role, const std::string& client) {
  const std::scoped_lock lock(turn_);
  const auto latest = std::ranges::find_if(
      attempts_, [&](const Attempt& attempt) { return attempt.role == role && attempt.client == client; });
  if (latest != attempts_.end()) attempts_.erase(latest);
}

}  // namespace errand::cli
