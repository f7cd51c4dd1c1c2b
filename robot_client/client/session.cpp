#include "robot_client/client/session.h"

#include "lib/program/process.h"

namespace errand::client {
namespace {

constexpr double kBeatEverySeconds = 1.5;
// An idle client polls sooner than this, and each poll takes a beat along.
constexpr double kIdleBeatEverySeconds = 2.5;
constexpr double kBeatEveryMetres = 1.8;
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

api::Beat& Session::next_beat(bool with_trail) {
  beat_.has_task = has_task();
  beat_.driven = with_trail ? trail_ : Polyline();
  return beat_;
}

void Session::beat(bool with_trail) {
  if (caller_.session == 0) return;
  api::heartbeat(caller_, next_beat(with_trail));
  take_pulse();
}

bool Session::follow_way(api::Way& way, double delay) {
  const bool beats = beat_dueness() >= 0.5;
  const bool has_way = api::follow_way(caller_, beats ? &next_beat(is_trail_due()) : nullptr, way, delay);
  if (beats) take_pulse();
  return has_way;
}

void Session::take_pulse() {
  since_beat_.restart();
  has_news_ = false;
  battery_reported_ = beat_.battery;
  if (!beat_.driven.empty()) trail_ = {trail_.back()};
  trail_at_beat_ = trail_.size();
  if (!beat_.pulse.lost) return;
  // Without a task, only the lease can have been lost, and with it all that was booked.
  outdate_plans();
  if (task_) throw api::Interrupted(*beat_.pulse.lost);
}

void Session::report_pose() {
  constexpr double kWorthReporting = 0.1;
  try {
    if (length(trail_) > kWorthReporting) beat();
  } catch (const api::Interrupted& interruption) {
    program::log(interruption.what());
  }
}

double Session::beat_dueness() const {
  const double unreported = length(std::span(trail_).subspan(std::max<size_t>(trail_at_beat_, 1) - 1));
  const double period = has_task() || unreported > 0 ? kBeatEverySeconds : kIdleBeatEverySeconds;
  return has_news_ ? 1
                   : std::max(since_beat_.seconds() / std::min(lease_seconds_ / 4, period),
                              unreported / kBeatEveryMetres);
}

bool Session::is_time_to_beat() const {
  return beat_dueness() >= 1;
}

bool Session::is_trail_due() const {
  return !has_task() || length(trail_) >= kTrailPieceMetres;
}

void Session::keep_alive() {
  program::throw_if_stop_requested();
  if (is_time_to_beat()) beat(is_trail_due());
}

bool Session::wait(double seconds) {
  keep_alive();
  const bool notified = caller_.db.wait(std::min(seconds, lease_seconds_ / 4));
  has_news_ |= notified;
  keep_alive();
  return notified;
}

bool Session::claim() {
  const bool beats = !has_task();
  std::optional<api::Task> claimed = api::claim_task(caller_, beats ? &next_beat(true) : nullptr);
  if (beats) take_pulse();
  task_ = std::move(claimed);
  return has_task();
}

}  // namespace errand::client
