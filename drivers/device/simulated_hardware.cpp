#include "drivers/device/simulated_hardware.h"

#include <filesystem>
#include <utility>

namespace errand::device {
namespace {

// All in simulated seconds.
constexpr double kStep = 0.1;
constexpr double kDoorMoves = 2.5;
constexpr double kOpenForPerson = 3;
// Then it closes whoever holds it, as a lift's door does when it nudges, and opens again.
constexpr double kLongestHold = 60;
constexpr double kShortestRide = 5;
constexpr double kLongestRide = 15;
constexpr double kSoonestPerson = 5;
constexpr double kLatestPerson = 60;

}  // namespace

SimulatedHardware::SimulatedHardware(Settings settings)
    : settings_(std::move(settings)), random_(static_cast<uint64_t>(settings_.seed)) {
  enter(Phase::shut, draw(kSoonestPerson, kLatestPerson));
}

void SimulatedHardware::enter(Phase phase, double seconds) {
  phase_ = phase;
  phase_ends_at_ = now_ + seconds;
}

void SimulatedHardware::step() {
  const bool is_wanted = request_.open && !is_on_fire_;
  const bool is_wanted_here = is_wanted && request_.floor == floor_;
  const bool is_over = now_ >= phase_ends_at_;
  switch (phase_) {
    case Phase::shut:
      if (is_wanted_here || (is_over && !is_wanted && !is_on_fire_)) {
        enter(Phase::opening, kDoorMoves);
      } else if (is_wanted) {
        floor_.reset();
        destination_ = request_.floor;
        enter(Phase::travelling, draw(kShortestRide, kLongestRide));
      }
      break;
    case Phase::travelling:
      if (!is_over) break;
      floor_ = destination_;
      enter(Phase::shut, draw(kSoonestPerson, kLatestPerson));
      break;
    case Phase::opening:
      is_held_ = false;
      if (is_over) enter(Phase::open, kOpenForPerson);
      break;
    case Phase::open:
      if (is_wanted_here && !std::exchange(is_held_, true)) {
        enter(Phase::open, kLongestHold);
      } else if (is_over || is_on_fire_ || (is_held_ && !is_wanted_here)) {
        enter(Phase::closing, kDoorMoves);
      }
      break;
    case Phase::closing:
      if (is_over) enter(Phase::shut, draw(kSoonestPerson, kLatestPerson));
      break;
  }
}

std::optional<State> SimulatedHardware::state() {
  std::error_code unreadable;
  is_on_fire_ = std::filesystem::exists(settings_.fire_file, unreadable);
  for (const double until = settings_.speed * since_start_.seconds(); now_ < until; now_ += kStep) step();
  return State{phase_ == Phase::open, floor_,
               is_on_fire_ ? std::optional<std::string>("fire mode") : std::nullopt};
}

}  // namespace errand::device
