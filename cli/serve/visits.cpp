#include "cli/serve/visits.h"

#include <fmt/format.h>
#include <openssl/rand.h>
#include <openssl/sha.h>

#include <array>

namespace errand::cli {
namespace {

// A long shift.
constexpr std::chrono::hours kVisitLength{12};
// The database judges a password only when a connection is made, so this is how long a changed one lasts.
constexpr std::chrono::minutes kConnectionLife{5};
// With one more, the role's oldest login ends.
constexpr size_t kMostVisitsOfRole = 100;

std::string random_token() {
  std::array<unsigned char, 32> bytes{};
  if (RAND_bytes(bytes.data(), bytes.size()) != 1) throw std::runtime_error("cannot get random numbers");
  return fmt::format("{:02x}", fmt::join(bytes, ""));
}

std::string token_hash(const std::string& token) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> hash{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), hash.data());
  return {hash.begin(), hash.end()};
}

void check_may_read(connection::Connection& db) {
  const connection::Result may = db.query(
      "SELECT has_schema_privilege('errand', 'USAGE') AND pg_has_role('errand_reader', 'USAGE') "
      "FROM pg_extension WHERE extname = 'errand'");
  if (may.empty()) throw Refusal(Status::unavailable, "This database does not have the errand extension.");
  if (!may.value().boolean()) {
    throw Refusal(Status::forbidden,
                  "This role is not in errand_reader, errand_requester or errand_operator.");
  }
}

}  // namespace

std::string Visits::log_in(const WebRequest& request) {
  const Credentials given{conninfo_, request.required("role"), request.required("password")};
  auto visitor = std::make_shared<Visitor>(given);
  attempts_.begin(given.role, request.client);
  try {
    visitor->db.transact(PageDatabase::Access::read, check_may_read);
  } catch (const Refusal& refusal) {
    if (refusal.status() != Status::unauthorized) attempts_.forget(given.role, request.client);
    throw;
  }
  attempts_.forget(given.role, request.client);

  const std::scoped_lock lock(turn_);
  std::multimap<std::chrono::steady_clock::time_point, std::string> of_role;
  for (const auto& [hash, visit] : visits_) {
    if (visit.visitor->credentials.role != given.role) continue;
    of_role.emplace(visit.began, hash);
    if (visit.visitor->credentials.password == given.password) visitor = visit.visitor;
  }
  if (of_role.size() >= kMostVisitsOfRole) visits_.erase(of_role.begin()->second);
  std::string token = random_token();
  visits_[token_hash(token)] = {visitor, std::chrono::steady_clock::now()};
  return token;
}

void Visits::log_out(const WebRequest& request) {
  const std::scoped_lock lock(turn_);
  visits_.erase(token_hash(request.token));
}

std::shared_ptr<Visitor> Visits::visitor(const WebRequest& request) {
  const std::scoped_lock lock(turn_);
  tidy_up();
  const auto found = visits_.find(token_hash(request.token));
  if (found == visits_.end()) throw Refusal(Status::unauthorized, "Log in first.");
  return found->second.visitor;
}

void Visits::tidy_up() {
  const auto now = std::chrono::steady_clock::now();
  std::erase_if(visits_, [&](const auto& entry) { return now - entry.second.began > kVisitLength; });
  for (const auto& [hash, visit] : visits_) visit.visitor->db.close_if_older_than(kConnectionLife);
}

}  // namespace errand::cli
