// The simulated robot's path controller. It sees only its believed pose and its scanner.
#include <algorithm>
#include <array>

#include "drivers/simulator/calls.h"
#include "drivers/simulator/scanner.h"

namespace errand::simulator {
namespace {

using protocol::Message;

constexpr double kLookAhead = 0.3;
constexpr double kSteerAhead = 0.15;
// The protocol allows 0.1 m.
constexpr double kMostStray = 0.08;
constexpr double kPassedWithin = 0.05;
constexpr double kArrivedWithin = 0.015;
constexpr int kMostStepsWithoutProgress = 40;

// A step's length, and the room that it leaves for its own error. The second creeps through tight gaps.
struct Gear {
  double step;
  double margin;
};
constexpr std::array<Gear, 2> kGears{{{0.05, 0.015}, {0.01, 0.007}}};

struct Step {
  double turn = 0;
  double advance = 0;
  bool sidestep = false;
};

class PathController {
 public:
  explicit PathController(Simulation& simulation) : simulation_(simulation) {}

  Message follow(const Message& request) {
    simulation_.refresh_scene();
    path_ = request.points("path");
    speeds_ = request.has("speeds") ? request.numbers("speeds") : std::vector<double>();
    speeds_.resize(path_.size());
    reached_ = 0;
    start_segment();
    return release(request);
  }

  Message release(const Message& request) {
    const int64_t released = request.integer("released");
    if (released < 1 || released > std::ssize(path_))
      return protocol::failed("released is not within the path");
    last_ = static_cast<size_t>(released - 1);
    return simulation_.begin([this](double seconds) {
      Message reply = drive_for(seconds);
      return reply.set("reached", static_cast<int64_t>(reached_));
    });
  }

 private:
  void start_segment() {
    nearest_ = HUGE_VAL;
    idle_steps_ = 0;
  }

  Message drive_for(double seconds) {
    const double until = simulation_.now() + seconds;
    const double radius = simulation_.profile().radius;
    for (;;) {
      const Point here = simulation_.believed_pose().position();
      pass_points(here);
      if (reached_ >= last_) return protocol::done();
      if (simulation_.now() >= until) return protocol::working();

      const Point target = path_[reached_ + 1];
      const Point on_path = nearest_on_segment(here, path_[reached_], target);
      const double left = distance(here, target);
      idle_steps_ = left < nearest_ - 0.002 ? 0 : idle_steps_ + 1;
      nearest_ = std::min(nearest_, left);

      const Polyline hits = scan_points(simulation_, radius + kLookAhead, 180);
      const double rest = distance(on_path, target);
      const Point carrot = rest > kSteerAhead ? on_path + (target - on_path) * (kSteerAhead / rest) : target;
      const std::optional<Step> step = choose_step(simulation_.believed_pose().to_local(carrot), hits);
      const bool stuck = !step || idle_steps_ > kMostStepsWithoutProgress ||
                         (step->sidestep && distance(here, on_path) > kMostStray);
      if (stuck && left <= kMostStray) {
        // The point lies too near a wall for the margin, and this is close enough.
        ++reached_;
        start_segment();
      } else if (stuck || obstructed(on_path, hits)) {
        return protocol::blocked("something is in the way");
      } else if (!take(*step)) {
        return protocol::blocked("the bumper was touched");
      }
    }
  }

  void pass_points(Point here) {
    while (reached_ < last_) {
      const Point target = path_[reached_ + 1];
      const bool beyond = dot(here - target, target - path_[reached_]) > 0;
      const double near = reached_ + 1 == last_ ? kArrivedWithin : beyond ? 2 * kMostStray : kPassedWithin;
      if (distance(here, target) > near) return;
      ++reached_;
      start_segment();
    }
  }

  // Whether something reaches so far into the path ahead that steering round it would stray too much.
  bool obstructed(Point on_path, const Polyline& hits) const {
    double budget = kLookAhead;
    for (size_t i = reached_ + 1; i <= last_ && budget > 0 && !hits.empty(); ++i) {
      const double length = distance(on_path, path_[i]);
      const Point ahead = length > budget ? on_path + (path_[i] - on_path) * (budget / length) : path_[i];
      const double room = distance_to_hits(simulation_.believed_pose().to_local(ahead), hits);
      if (room < std::min(simulation_.profile().radius - kMostStray, distance_to_hits({}, hits))) return true;
      budget -= length;
      on_path = path_[i];
    }
    return false;
  }

  // The heading nearest to the carrot's on which a step stays clear of all hits.
  std::optional<Step> choose_step(Point carrot, const Polyline& hits) const {
    constexpr double kFan = std::numbers::pi / 18;
    const double room_now = distance_to_hits({}, hits);
    for (int swerve = 0; swerve <= 11; ++swerve) {
      for (const Gear& gear : kGears) {
        for (const int side : {1, -1}) {
          const double turn = wrap_angle(bearing({}, carrot) + side * swerve * kFan);
          const double advance = std::min(gear.step, norm(carrot));
          const double room = distance_to_hits(Point{std::cos(turn), std::sin(turn)} * advance, hits);
          if (room >= std::min(simulation_.profile().radius + gear.margin, room_now + advance / 2)) {
            return Step{turn, advance, swerve > 0};
          }
        }
      }
    }
    return std::nullopt;
  }

  bool take(const Step& step) {
    // A sharp turn is made on the spot, so that its error is seen before the robot moves.
    if (std::abs(step.turn) > 0.5 && !turned_) return turned_ = simulation_.drive(step.turn, 0);
    turned_ = false;
    const double limit = speeds_[reached_ + 1];
    if (limit > 0 && limit < kTopSpeed)
      simulation_.pass_time(step.advance / limit - step.advance / kTopSpeed);
    return simulation_.drive(step.turn, step.advance);
  }

  Simulation& simulation_;
  Polyline path_;
  std::vector<double> speeds_;
  size_t reached_ = 0;
  size_t last_ = 0;
  double nearest_ = HUGE_VAL;
  int idle_steps_ = 0;
  bool turned_ = false;
};

}  // namespace

void add_path_calls(Simulation& simulation) {
  const auto controller = std::make_shared<PathController>(simulation);
  simulation.handle("follow", [controller](const Message& request) { return controller->follow(request); });
  simulation.handle("release", [controller](const Message& request) { return controller->release(request); });
}

}  // namespace errand::simulator
