// Has the path follower drive the simulated robot. It sees only the believed pose and the scanner.
#include "drivers/simulator/calls.h"

namespace errand::simulator {
namespace {

using protocol::Message;

constexpr double kControlPeriod = 0.1;  // seconds
constexpr int kBeams = 180;
// Seconds that a robot stands and scans to find itself again, before it gives up.
constexpr double kLongestLoss = 10;

class PathDriver {
 public:
  PathDriver(Simulation& simulation, const std::shared_ptr<Base>& base, const Stalls& stalls)
      : simulation_(simulation), base_(base), stalls_(stalls), follower_(base->limits()) {}

  Message follow(const Message& request) {
    control::Path path = control::path_of(request);
    const size_t released = control::released_of(request, path.points.size());
    simulation_.refresh_scene();
    follower_.follow(std::move(path), released);
    return set_off(released);
  }

  Message release(const Message& request) {
    const size_t released = control::released_of(request, follower_.path().points.size());
    follower_.release(released);
    return set_off(released);
  }

  // Nothing if it stands already.
  std::optional<Message> brake() {
    if (simulation_.is_immobilised()) follower_.note_standstill();
    follower_.stop();
    if (!is_under_way() || simulation_.is_immobilised()) return std::nullopt;
    return simulation_.begin([this](double seconds) {
      drive_for(seconds);
      return is_under_way() ? protocol::working() : protocol::done();
    });
  }

 private:
  Message set_off(size_t released) {
    seconds_lost_ = 0;
    const bool to_the_end = released == follower_.path().points.size();
    return simulation_.begin([this](double seconds) { return drive_for(seconds).set("reached", reached()); },
                             to_the_end ? Simulation::Kind::routine : Simulation::Kind::work);
  }

  int64_t reached() const { return static_cast<int64_t>(follower_.reached()); }

  bool is_under_way() const { return follower_.state() == control::State::driving || !base_->is_at_rest(); }

  Message drive_for(double seconds) {
    simulation_.refresh_scene_in_passing();
    for (const double until = simulation_.now() + seconds - 1e-6;
         is_under_way() && simulation_.now() < until;) {
      if (!base_->run(next_command(), kControlPeriod))
        return give_up(protocol::blocked("the bumper was touched"));
      if (seconds_lost_ > kLongestLoss) return give_up(protocol::failed("its laser cannot tell where it is"));
    }
    if (is_under_way()) return protocol::working();
    return follower_.state() == control::State::done ? protocol::done()
                                                     : protocol::blocked("something is in the way");
  }

  control::Velocity next_command() {
    if (base_->is_lost()) {
      seconds_lost_ += kControlPeriod;
      follower_.note_standstill();
      return {};
    }
    seconds_lost_ = 0;
    follower_.pause(is_stalled());
    return follower_.step(simulation_.believed_pose(), base_->scan(follower_.sight_range(), kBeams),
                          kControlPeriod);
  }

  Message give_up(Message reply) {
    follower_.note_standstill();
    follower_.stop();
    return reply;
  }

  // Stalls begin as a Poisson process, and their lengths are uniform.
  bool is_stalled() {
    if (stalls_.share == 0) return false;
    if (simulation_.now() < stalled_until_) return true;
    const double mean_seconds_between = stalls_.longest_seconds / 2 * (1 - stalls_.share) / stalls_.share;
    std::uniform_real_distribution<> uniform;
    if (uniform(simulation_.random()) < kControlPeriod / mean_seconds_between)
      stalled_until_ = simulation_.now() + uniform(simulation_.random()) * stalls_.longest_seconds;
    return false;
  }

  Simulation& simulation_;
  std::shared_ptr<Base> base_;
  double seconds_lost_ = 0;
  Stalls stalls_;
  double stalled_until_ = 0;
  control::PathFollower follower_;
};

}  // namespace

void add_path_calls(Simulation& simulation, const std::shared_ptr<Base>& base, const Stalls& stalls) {
  const auto driver = std::make_shared<PathDriver>(simulation, base, stalls);
  simulation.handle("follow", [driver](const Message& request) { return driver->follow(request); });
  simulation.handle("release", [driver](const Message& request) { return driver->release(request); });
  simulation.handle("stop", [driver, stop = simulation.handle("stop", nullptr)](const Message& request) {
    const std::optional<Message> braking = driver->brake();
    return braking ? *braking : stop(request);
  });
}

}  // namespace errand::simulator
