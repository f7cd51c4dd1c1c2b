#include "robot_client/client/session.h"

#include "lib/program/process.h"

namespace errand::client {
namespace {

constexpr double kBeatEverySeconds = 1;
constexpr double kBeatEveryMetres = 2;
// A share of a full charge. The database learns from each such step.
constexpr double kBeatEveryCharge = 0.01;
constexpr double kTrailSpacing = 0.02;

}  // namespace

Session::Session(api::Database& database, const api::Profile& profile, double lease_seconds)
    : caller_{database, profile.name, profile.id}, lease_seconds_(lease_seconds) {
  beat_.whereabouts = profile.start;
}

void Session::open(const std::string& mode, const std::vector<std::string>& kinds) {
  api::open_session(caller_, lease_seconds_, mode, kinds);
  beat();
}

void Session::close(const std::optional<std::string>& fault) {
  try {
    api::close_session(caller_, fault);
  } catch (const connection::ServerError&) {
    program::log("could not give up the lease; it will run out");
  }
}

void Session::move_to(const api::Whereabouts& whereabouts) {
  const Point at = whereabouts.pose.position();
  if (beat_.whereabouts && beat_.whereabouts->floor_id != whereabouts.floor_id) {
    beat_.driven.clear();
    beat_.held.clear();
  }
  if (beat_.driven.empty() || distance(beat_.driven.back(), at) >= kTrailSpacing) beat_.driven.push_back(at);
  beat_.whereabouts = whereabouts;
}

void Session::set_condition(std::optional<double> battery, std::optional<std::string> unavailable) {
  if (unavailable != beat_.unavailable)
    program::log(unavailable ? "unavailable: " + *unavailable : "available again");
  if (battery) beat_.battery = battery;
  has_news_ |= unavailable != beat_.unavailable ||
               std::abs(beat_.battery.value_or(-1) - battery_reported_.value_or(-1)) >= kBeatEveryCharge;
  beat_.unavailable = std::move(unavailable);
}

void Session::beat() {
  if (caller_.session == 0) return;
  beat_.has_task = has_task();
  pulse_ = api::heartbeat(caller_, beat_);
  since_beat_.restart();
  has_news_ = false;
  battery_reported_ = beat_.battery;
  if (!beat_.driven.empty()) beat_.driven = {beat_.driven.back()};
  if (!pulse_.lost) return;
  // Without a task, only the lease can have been lost, and with it all that was booked.
  outdate_plans();
  if (task_) throw api::Interrupted(*pulse_.lost);
}

void Session::report_pose() {
  constexpr double kWorthReporting = 0.1;
  try {
    if (length(beat_.driven) > kWorthReporting) beat();
  } catch (const api::Interrupted& interruption) {
    program::log(interruption.what());
  }
}

void Session::keep_alive() {
  program::throw_if_stop_requested();
  if (has_news_ || since_beat_.seconds() >= std::min(lease_seconds_ / 4, kBeatEverySeconds) ||
      length(beat_.driven) >= kBeatEveryMetres)
    beat();
}

bool Session::wait(double seconds) {
  keep_alive();
  const bool notified = caller_.db.wait(std::min(seconds, lease_seconds_ / 4));
  has_news_ |= notified;
  keep_alive();
  return notified;
}

bool Session::claim() {
  task_ = api::claim_task(caller_);
  return has_task();
}

}  // namespace errand::client
