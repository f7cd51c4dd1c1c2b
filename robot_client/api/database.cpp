#include "robot_client/api/database.h"

#include <fmt/core.h>

#include <random>

#include "lib/program/process.h"

namespace errand::api {
namespace {

using connection::Connection;
using connection::ServerError;

constexpr double kFirstBackOff = 0.05;
constexpr double kLongestBackOff = 5;
constexpr int kMostSetbacks = 4;
constexpr double kReplyTimeout = 60;
constexpr double kSeekStandbyEvery = 10;
constexpr double kStandbyMayLag = 0.1;
// A frozen standby must not cost the robot its lease.
constexpr double kStandbyAnswersWithin = 2;

Connection open_session_on(const std::string& conninfo, const char* target) {
  // The keepalives find out within seconds that the robot has driven out of radio range.
  Connection opened(conninfo,
                    {{"fallback_application_name", "errand-robot"},
                     {"connect_timeout", "5"},
                     {"keepalives_idle", "5"},
                     {"keepalives_interval", "2"},
                     {"tcp_user_timeout", "15000"}},
                    {{"target_session_attrs", target}});
  opened.set_reply_timeout(kReplyTimeout);
  return opened;
}

// The server is gone, is going, or is no longer the primary.
bool needs_another_connection(const ServerError& error) {
  const std::string& state = error.sqlstate();
  return state.starts_with("08") || state.starts_with("57P") || state == "25006";
}

bool lost_a_race(const ServerError& error) {
  return error.sqlstate().starts_with("40") || error.sqlstate() == "55P03";
}

// Cancelled by an operator, or short of memory or disk: not the task's fault.
bool may_pass(const ServerError& error) {
  return error.sqlstate() == "57014" || error.sqlstate().starts_with("53");
}

std::string first_line(const std::string& text) {
  return text.substr(0, text.find('\n'));
}

}  // namespace

Database::Database(std::string conninfo) : conninfo_(std::move(conninfo)) {
  connect();
}

void Database::connect() {
  Connection opened = open_session_on(conninfo_, "read-write");
  if (!channels_.empty() && !opened.is_pooled()) {
    for (const std::string& channel : channels_) opened.listen(channel);
  }
  primary_ = std::move(opened);
}

void Database::reconnect() {
  // The jitter keeps a fleet from knocking all at once.
  std::minstd_rand jitter(std::random_device{}());
  for (double back_off = kFirstBackOff; !primary_; back_off = std::min(back_off * 1.5, kLongestBackOff)) {
    program::sleep_for(back_off * std::uniform_real_distribution(0.5, 1.0)(jitter));
    program::throw_if_stop_requested();
    try {
      connect();
      program::log("reconnected to the database");
    } catch (const ServerError& error) {
      if (back_off == kLongestBackOff) program::log("still no database: " + first_line(error.what()));
    }
  }
}

Connection& Database::primary() {
  if (!primary_) connect();
  return *primary_;
}

connection::Result Database::query(const std::string& sql, const connection::Parameters& parameters) {
  for (int setbacks = 0;;) {
    if (!primary_) reconnect();
    try {
      return primary_->query(sql, parameters);
    } catch (const ServerError& error) {
      if (lost_a_race(error)) continue;
      if (may_pass(error) && ++setbacks <= kMostSetbacks) {
        program::sleep_for(kFirstBackOff * (1 << setbacks));
        continue;
      }
      if (!needs_another_connection(error)) throw;
      program::log("lost the database: " + first_line(error.what()));
      primary_.reset();
    }
  }
}

bool Database::standby_is_current() {
  if (!standby_) {
    if (!primary_ || !primary_->names_several_hosts()) return false;
    if (since_standby_sought_ && since_standby_sought_->seconds() < kSeekStandbyEvery) return false;
    since_standby_sought_.emplace();
    standby_ = open_session_on(conninfo_, "standby");
  }
  // A plan must start from the pose and the world that this robot has just seen on the primary.
  const std::string written = query("SELECT pg_current_wal_flush_lsn()").value().text();
  standby_->set_reply_timeout(kStandbyAnswersWithin);
  for (const program::Stopwatch waited; waited.seconds() < kStandbyMayLag; program::sleep_for(0.005)) {
    const connection::Row state =
        standby_->query("SELECT pg_is_in_recovery(), pg_last_wal_replay_lsn() >= $1", {written})[0];
    if (!state[0].boolean()) {
      standby_.reset();
      return false;
    }
    if (state[1].boolean()) return true;
  }
  return false;
}

connection::Result Database::plan(const std::string& sql, const connection::Parameters& parameters) {
  try {
    if (standby_is_current()) {
      standby_.value().set_reply_timeout(kReplyTimeout);
      return standby_.value().query(sql, parameters);
    }
  } catch (const ServerError& error) {
    // Whatever went wrong there, the primary has the last word.
    if (needs_another_connection(error)) standby_.reset();
  }
  return query(sql, parameters);
}

void Database::listen(const std::string& channel) {
  channels_.push_back(channel);
  if (!primary().is_pooled()) primary().listen(channel);
}

bool Database::wait(double seconds) {
  if (!primary_) reconnect();
  try {
    return !primary_->notifications(seconds).empty();
  } catch (const connection::ConnectionLost& error) {
    program::log("lost the database: " + first_line(error.what()));
    primary_.reset();
    return false;
  }
}

}  // namespace errand::api
