#pragma once

#include <deque>
#include <span>

#include "drivers/control/path.h"

// Path following for a round robot with a differential drive, in velocities.
namespace errand::control {

struct Velocity {
  double linear = 0;   // metres a second, forwards
  double angular = 0;  // radians a second, to the left

  bool operator==(const Velocity&) const = default;
};

// Where a robot at the origin is after `seconds` at this velocity.
Pose displacement(Velocity velocity, double seconds);

struct Limits {
  double radius = 0.2;           // metres
  double top_speed = 0.5;        // metres a second
  double top_turn_rate = 1;      // radians a second
  double acceleration = 0.7;     // metres a second squared, also for braking
  double turn_acceleration = 2;  // radians a second squared
  // Seconds from the moment that a pose and a scan describe until the wheels obey the answer to them.
  double latency = 0;
  // Metres kept between the body and what the sensors see: about three times their noise.
  double margin = 0.03;
  // Seconds that it stands before an obstacle until it is blocked. A person has often gone by then.
  double patience = 3;
};

enum class State {
  driving,
  // It stands at the last released point, or was stopped.
  done,
  // It stands, because something is in its way.
  blocked,
};

// Call step() at a steady 10 to 50 Hz, and send the wheels what it returns. It keeps within 0.1 m of the
// path, and uses that room to keep off obstacles. Whatever it returns is within the limits.
class PathFollower {
 public:
  explicit PathFollower(const Limits& limits) : limits_(limits) {}

  // Drives to the last of the first `released` points. A robot that is under way goes on without a stop.
  void follow(Path path, size_t released);
  void release(size_t released);
  // Brakes along the path, and is then done.
  void stop();
  // While paused it brakes and stands, but is still driving and not blocked.
  void pause(bool paused) { paused_ = paused; }
  // Says that the wheels were stopped by other means, as on stale data. It starts from rest again.
  void note_standstill();

  // `pose` is on the floor. `obstacles` are in the robot's frame, and needed within sight_range() only.
  // `seconds` is the time between two calls.
  Velocity step(const Pose& pose, std::span<const Point> obstacles, double seconds);

  State state() const { return state_; }
  // The index of the last point that it has passed.
  size_t reached() const { return reached_; }
  const Path& path() const { return path_; }
  double sight_range() const;

 private:
  // A place on the path, and the unit vector along it.
  struct Station {
    Point at;
    Point forward;
  };
  // What the obstacles along the path ahead allow.
  struct Outlook {
    double speed = HUGE_VAL;
    double offset = 0;  // metres to the left of the path at which to aim
  };
  struct Command {
    Velocity velocity;
    double seconds = 0;
  };

  Pose motion_under_way() const;
  Velocity wanted_velocity(const Pose& pose, double seconds);
  Velocity arrive(const Pose& pose);
  Velocity drive(const Pose& pose, size_t stop, double seconds);
  void watch_progress(const Pose& pose, size_t stop, double idle_seconds);

  size_t next_stop() const;
  void advance_along_path(Point position, size_t stop);
  Station station_at(double along, size_t stop) const;
  double speed_for_path(size_t stop, double seconds) const;
  Outlook look_ahead(const Pose& pose, size_t stop, double lookahead, double seconds) const;
  std::optional<double> free_heading(double wanted, double run) const;
  double speed_to_slow_within(double metres, double final_speed, double seconds) const;
  double turn_rate_for(double heading_error) const;

  Limits limits_;
  Path path_;
  // For each point: metres from the start, and the angle by which the direction of travel changes there.
  std::vector<double> along_;
  std::vector<double> bends_;
  size_t last_released_ = 0;

  State state_ = State::done;
  bool stopping_ = false;
  bool paused_ = false;
  size_t reached_ = 0;
  double progress_ = 0;
  double least_way_left_ = HUGE_VAL;
  double seconds_stuck_ = 0;

  Velocity velocity_;
  // Those that the wheels have yet to obey, newest first.
  std::deque<Command> commands_;
  // In the frame that the robot will have when it obeys the next command.
  Polyline obstacles_;
};

}  // namespace errand::control
