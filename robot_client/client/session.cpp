#include "robot_client/client/session.h"

#include "lib/program/process.h"

namespace errand::client {
namespace {

constexpr double kBeatEverySeconds = 1;
constexpr double kIdleBeatEverySeconds = 2;
constexpr double kBeatEveryMetres = 2;
// A share of a full charge. The database learns from each such step.
constexpr double kBeatEveryCharge = 0.01;
constexpr double kTrailSpacing = 0.02;
// Each piece of the trail is a row, so routine beats leave it out until it is this long.
constexpr double kTrailPieceMetres = 15;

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
    trail_.clear();
    trail_at_beat_ = 0;
    beat_.held.clear();
  }
  if (trail_.empty() || distance(trail_.back(), at) >= kTrailSpacing) trail_.push_back(at);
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

void Session::beat(bool with_trail) {
  if (caller_.session == 0) return;
  beat_.has_task = has_task();
  beat_.driven = with_trail ? trail_ : Polyline();
  pulse_ = api::heartbeat(caller_, beat_);
  since_beat_.restart();
  has_news_ = false;
  battery_reported_ = beat_.battery;
  if (with_trail && !trail_.empty()) trail_ = {trail_.back()};
  trail_at_beat_ = trail_.size();
  if (!pulse_.lost) return;
  // Without a task, only the lease can have been lost, and with it all that was booked.
  outdate_plans();
  if (task_) throw api::Interrupted(*pulse_.lost);
}

void Session::report_pose() {
  constexpr double kWorthReporting = 0.1;
  try {
    if (length(trail_) > kWorthReporting) beat();
  } catch (const api::Interrupted& interruption) {
    program::log(interruption.what());
  }
}

void Session::keep_alive() {
  program::throw_if_stop_requested();
  const double unreported = length(std::span(trail_).subspan(std::max<size_t>(trail_at_beat_, 1) - 1));
  const double period = has_task() || unreported > 0 ? kBeatEverySeconds : kIdleBeatEverySeconds;
  if (has_news_ || since_beat_.seconds() >= std::min(lease_seconds_ / 4, period) ||
      unreported >= kBeatEveryMetres)
    beat(!has_task() || length(trail_) >= kTrailPieceMetres);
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
