#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "drivers/protocol/message.h"
#include "drivers/simulator/scene.h"
#include "lib/connection/connection.h"
#include "lib/program/plugin.h"
#include "robot_client/api/floor_map.h"
#include "robot_client/api/profile.h"

namespace errand::simulator {

class SharedWorld;

constexpr double kTopSpeed = 0.8;     // metres a second
constexpr double kTopTurnRate = 1.5;  // radians a second

// An object where it truly lies, which need not be where the database has it.
struct TrueObject {
  int64_t id = 0;
  std::string name;
  std::string tag;
  Point position;
};

// True motion over commanded motion.
struct Slip {
  double distance = 1;
  double turn = 1;
  double curvature = 0;          // radians of unwanted turn a metre
  double distance_noise = 0.01;  // standard deviation in metres after one metre
  double turn_noise = 0.02;      // in radians after one radian
  double heading_noise = 0.02;   // in radians after one metre
};

// What plugins may change in attach().
struct Setup {
  Slip slip;
  // With localisation the robot knows its pose to about a centimetre; without, it has only odometry.
  bool localised = true;
  // Whether replies carry the pose that the robot believes.
  bool reports_pose = true;
  // Take the truth from this floor, not from the one that the robot is said to be on.
  std::optional<int64_t> truth_floor_id;
  // Where it truly starts, if not where the database says.
  std::optional<Pose> true_start;
  // On the floor where it starts.
  std::vector<Disc> obstacles;
  // By name or tag: objects that lie elsewhere on the first floor, or nowhere, until they are picked.
  std::map<std::string, std::optional<Point>> displaced;
  // Without, only reservations keep robots apart.
  bool sees_robots = true;
  // Without --speed, stand still between requests. On a busy machine a client that works between replies,
  // as with a camera, would otherwise miss metres of the way.
  bool waits_for_client = false;
  // The most simulated seconds between two replies.
  double reply_seconds = 1.25;
};

// One simulated robot and the truth around it. Only sensors may turn the truth into replies.
class Simulation {
 public:
  using Handler = std::function<protocol::Message(const protocol::Message& request)>;
  // Does up to `seconds` of simulated work, and replies working until there is no more.
  using Activity = std::function<protocol::Message(double seconds)>;

  Simulation(std::string conninfo, const std::string& robot, uint64_t seed, double speed);
  ~Simulation();

  Setup& setup() { return setup_; }
  const site::Profile& profile() const { return profile_; }
  // If a handler or an activity throws ConnectionLost, the client is told to wait and it is called again.
  connection::Connection& db();

  // Answers a driver call. It replaces any earlier handler and returns it; a null one withdraws the call.
  Handler handle(const std::string& op, Handler handler);
  // For calls that take a while: `return simulation.begin(...)`. It goes on at each wait, until a stop.
  protocol::Message begin(Activity activity);

  std::mt19937_64& random() { return random_; }
  double gaussian(double deviation);
  // Simulated seconds. With --speed, passing them takes real time.
  double now() const { return clock_; }
  void pass_time(double seconds) { clock_ += seconds; }

  const Pose& true_pose() const { return true_pose_; }
  const Pose& believed_pose() const { return believed_pose_; }
  void believe(const Pose& pose) { believed_pose_ = pose; }
  int64_t floor_id() const { return floor_id_; }
  // Puts the robot somewhere without driving, as a lift does.
  void place(int64_t floor_id, const Pose& pose);
  // Turns and then advances as commanded, with slip. Time passes. False if it ran into something.
  bool drive(double turn, double advance);
  // Moves exactly so, and leaves belief and time alone. If the body would touch something on the way it
  // stops short, a collision is counted and the result is false.
  bool move_truly(const Pose& to);

  // The floor, with the other robots where they are now.
  const Scene& scene();
  // Takes the floor from the database again if it has been edited there.
  void refresh_scene();
  const std::vector<site::Door>& doors() const { return doors_; }
  void set_shut_doors(std::vector<Polyline> doors) { scene_.shut_doors = std::move(doors); }
  // The objects that lie on this floor. It asks the database, so keep the result for a while.
  std::vector<TrueObject> objects();

  // Figures for --sim-report.
  protocol::Message& report() { return report_; }
  int collisions() const { return collisions_; }
  double distance_driven() const { return distance_driven_; }
  // For a plugin that moves the robot in a world of its own.
  void count_motion(double metres, bool collided) {
    distance_driven_ += metres;
    collisions_ += collided ? 1 : 0;
  }

  // Answers requests on standard input until it is closed.
  void serve();

 private:
  protocol::Message answer(const protocol::Message& request);
  protocol::Message carry_on();
  protocol::Message await_database();
  protocol::Message hello(const protocol::Message& request);
  void enter_world();
  bool is_clear_of_robots(Point point) const;
  double true_clearance(Point point);
  void keep_pace();
  void localise(double travelled);

  std::string conninfo_;
  std::optional<connection::Connection> db_;
  site::Profile profile_;
  Setup setup_;
  std::mt19937_64 random_;
  double speed_;
  double clock_ = 0;
  double paced_until_ = 0;

  std::map<std::string, Handler> handlers_;
  Activity activity_;
  protocol::Message outcome_ = protocol::done();

  int64_t floor_id_ = 0;
  Pose true_pose_;
  Pose believed_pose_;
  Point localisation_error_;
  Scene scene_;
  std::vector<site::Door> doors_;
  std::optional<std::string> scene_revision_;
  std::unique_ptr<SharedWorld> shared_world_;

  protocol::Message report_;
  int collisions_ = 0;
  double distance_driven_ = 0;
};

using Plugin = program::Plugin<Simulation>;

}  // namespace errand::simulator
