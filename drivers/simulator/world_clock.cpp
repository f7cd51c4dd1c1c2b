#include "drivers/simulator/world_clock.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <ctime>

namespace errand::simulator {
namespace {

// Simulated seconds to a real one while all robots rest, so that waiting for a task does not take a whole
// core.
constexpr double kRestingSpeed = 5;
// A slow world has shorter ticks, down to a step of the path follower, so that it is smooth to watch.
constexpr double kShortestTick = 0.1;
constexpr double kRealSecondsPerTick = 0.2;
// Real seconds of lateness that the next ticks make up for.
constexpr double kMostArrears = 0.02;
// Simulated seconds that are left over by rounding.
constexpr double kNoTime = 1e-6;

void wait_for_news(std::atomic<uint32_t>& news, uint32_t known, double seconds) {
  const auto whole = static_cast<time_t>(seconds);
  const timespec timeout{whole, static_cast<long>((seconds - static_cast<double>(whole)) * 1e9)};
  syscall(SYS_futex, &news, FUTEX_WAIT, known, &timeout, nullptr, 0);
}

void announce(std::atomic<uint32_t>& news) {
  ++news;
  syscall(SYS_futex, &news, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
}

}  // namespace

WorldClock::WorldClock(SharedWorld& world, double speed) : world_(world), now_(world.time().horizon) {
  world_.me().waits_at = -HUGE_VAL;
  world_.me().speed = speed > 0 ? speed : HUGE_VAL;
}

WorldClock::~WorldClock() {
  world_.me().holds_until = 0;
  announce(world_.time().news);
}

void WorldClock::catch_up() {
  now_ = std::max(now_, world_.time().horizon - kLongestTick);
}

double WorldClock::await_turn(Need need, double real_seconds) {
  catch_up();
  return await_horizon(now_, need, real_seconds) ? world_.time().horizon - now_ : 0;
}

bool WorldClock::await_world(double real_seconds) {
  return await_horizon(now_ - kLongestTick, Need::work, real_seconds);
}

void WorldClock::hold(double real_seconds) {
  const double until = real_time() + real_seconds;
  // Those who wait have set their alarms by the longer hold.
  if (world_.me().holds_until.exchange(until) > until + kRealSecondsPerTick) announce(world_.time().news);
}

bool WorldClock::holds() const {
  return world_.me().holds_until > real_time();
}

bool WorldClock::runs_alone_and_unpaced() const {
  return world_.members().size() == 1 && std::isinf(world_.me().speed.load());
}

bool WorldClock::await_horizon(double beyond, Need need, double real_seconds) {
  SharedWorld::Time& time = world_.time();
  const double deadline = real_time() + real_seconds;
  for (;;) {
    const uint32_t known = time.news;
    const double horizon = time.horizon;
    if (horizon > beyond + kNoTime) return true;
    const double real_now = real_time();
    world_.me().busy = need != Need::rest;
    world_.me().waits_at = now_;
    if (need != Need::work_unattended) world_.me().holds_until = real_now + kHoldSeconds;
    const double try_again_at = try_to_grant_tick(horizon, real_now);
    if (try_again_at <= real_now) continue;
    if (real_now >= deadline) return false;
    wait_for_news(time.news, known, std::min(try_again_at, deadline) - real_now);
  }
}

// Returns the real time until which nothing will change, unless there is news.
double WorldClock::try_to_grant_tick(double horizon, double real_now) {
  double held_until = 0;
  double speed = HUGE_VAL;
  bool any_busy = false;
  for (const SharedWorld::Member& member : world_.members()) {
    const double holds_until = member.holds_until;
    if (holds_until <= real_now && &member != &world_.me()) continue;
    if (member.waits_at < horizon - kNoTime)
      held_until = held_until == 0 ? holds_until : std::min(held_until, holds_until);
    speed = std::min<double>(speed, member.speed);
    any_busy |= member.busy;
  }
  if (held_until > 0) return held_until;

  if (std::isinf(speed) && !any_busy) speed = kRestingSpeed;
  const double tick = std::clamp(kRealSecondsPerTick * speed, kShortestTick, kLongestTick);
  SharedWorld::Time& time = world_.time();
  const double due = time.granted_at + tick / speed;
  if (due > real_now) return due;
  if (time.horizon.compare_exchange_strong(horizon, horizon + tick)) {
    time.granted_at = std::max(due, real_now - kMostArrears);
    announce(time.news);
  }
  return real_now;
}

}  // namespace errand::simulator
