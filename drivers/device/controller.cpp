#include "drivers/device/controller.h"

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <utility>

#include "lib/program/process.h"

namespace errand::device {
namespace {

using connection::ServerError;

// Seconds between reports. They are shorter while a robot waits.
constexpr double kIdlePause = 0.5;
constexpr double kBusyPause = 0.2;
// A standby takes over after half a lease, so several reports must fit into that.
constexpr double kFewestReportsInLease = 8;
constexpr double kShortestLease = 0.1;

// The server is away, is no longer the primary, is short of something, or cancelled the statement.
bool may_pass(const ServerError& error) {
  return std::ranges::any_of(std::initializer_list<const char*>{"08", "25006", "40", "53", "55P03", "57"},
                             [&](const char* state) { return error.sqlstate().starts_with(state); });
}

std::string situation_of(const State& state, const Request& request) {
  if (state.out_of_service) return "out of service: " + *state.out_of_service;
  if (!request.open) return "free";
  return request.floor ? "wanted on " + *request.floor : "wanted open";
}

}  // namespace

Controller::Controller(std::string conninfo, std::string device, double lease_seconds)
    : conninfo_(std::move(conninfo)), device_(std::move(device)), lease_seconds_(lease_seconds) {
  std::random_device entropy;
  identity_ = fmt::format("errand-device {:08x}{:08x}", entropy(), entropy());
  connect();
}

void Controller::connect() {
  db_.emplace(conninfo_,
              connection::Settings{{"fallback_application_name", "errand-device"}, {"connect_timeout", "5"}},
              connection::Settings{{"target_session_attrs", "read-write"}});
  db_->set_reply_timeout(lease_seconds_);
}

Request Controller::report(const State& state, double lease_seconds) {
  const connection::Row wanted = db_.value().query(
      "SELECT wanted_open, wanted_floor FROM errand.control_device($1, $2, $3, $4, $5, $6)",
      {device_, identity_, state.is_open, state.floor, state.out_of_service, lease_seconds})[0];
  return {wanted[0].boolean(), wanted[1].optional_text()};
}

std::optional<Request> Controller::try_to_report(const State& state) {
  try {
    if (!db_) connect();
    Request request = report(state, lease_seconds_);
    log_change(situation_of(state, request));
    return request;
  } catch (const ServerError& error) {
    const std::string why = error.what();
    if (error.sqlstate() == "ER001") {
      log_change("standing by: " + why);
    } else if (may_pass(error)) {
      log_change("no database: " + why.substr(0, why.find('\n')));
      db_.reset();
    } else {
      throw;
    }
    return std::nullopt;
  }
}

// The hardware is not let go, since a robot may be in it and a successor about to start.
void Controller::hand_over(const State& state) {
  try {
    if (db_) report(state, kShortestLease);
  } catch (const ServerError&) {
    program::log("had no lease to give up");
  }
}

void Controller::log_change(const std::string& situation) {
  if (std::exchange(situation_, situation) != situation) program::log(situation);
}

void Controller::run(Hardware& hardware) {
  std::optional<State> state;
  try {
    for (;;) {
      program::throw_if_stop_requested();
      state = hardware.state();
      const std::optional<Request> request = state ? try_to_report(*state) : std::nullopt;
      if (request) hardware.ask(*request);
      const double pause = request && request->open ? kBusyPause : kIdlePause;
      program::sleep_for(std::min(pause, lease_seconds_ / kFewestReportsInLease));
    }
  } catch (const program::StopRequested&) {
    if (state) hand_over(*state);
    throw;
  }
}

}  // namespace errand::device
