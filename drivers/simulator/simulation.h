#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "drivers/control/path_follower.h"
#include "drivers/protocol/message.h"
#include "drivers/simulator/building.h"
#include "drivers/simulator/referee.h"
#include "drivers/simulator/world_clock.h"
#include "lib/program/plugin.h"

namespace errand::simulator {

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
  double top_speed = 0.8;  // metres a second
  Slip slip;
  // With localisation the robot knows its pose to about a centimetre; without, it has only odometry.
  bool localised = true;
  // Whether replies carry the pose that the robot believes.
  bool reports_pose = true;
  // Take the walls of the floor where it starts from this one.
  std::optional<int64_t> truth_floor_id;
  // Where it truly starts, if not where the database says.
  std::optional<Pose> true_start;
  // On the floor where it starts.
  std::vector<Disc> obstacles;
  // By name or tag: objects that lie elsewhere on the first floor, or nowhere, until they are picked.
  std::map<std::string, std::optional<Point>> displaced;
  // Without, only reservations keep robots apart.
  bool sees_robots = true;
  // It passes through other robots, and they through it.
  bool ghost = false;
  // Stand still while the client is silent. On a busy machine a client that works between replies, as with a
  // camera, would otherwise miss metres of the way.
  bool waits_for_client = false;
  // The most simulated seconds between two replies while it works.
  double reply_seconds = 1.25;
};

// For --sim-report.
struct Tally {
  int collisions = 0;
  int violations = 0;
  double distance = 0;
  double moving_seconds = 0;
};

// One simulated robot and the truth around it. Only sensors may turn the truth into replies.
class Simulation {
 public:
  using Handler = std::function<protocol::Message(const protocol::Message& request)>;
  // Does about `seconds` of simulated work, and replies working until there is no more.
  using Activity = std::function<protocol::Message(double seconds)>;
  enum class Kind {
    // It replies at each tick of the clock.
    work,
    // The client has nothing to add to it, so a robot that is alone in its world replies less often.
    routine,
    // It replies when it is over.
    rest,
  };

  Simulation(std::string conninfo, const std::string& robot, uint64_t seed, double speed);

  Setup& setup() { return setup_; }
  const Profile& profile() const { return profile_; }
  // If a handler or an activity throws ConnectionLost, the client is told to wait and it is called again.
  connection::Connection& db();

  // Answers a driver call. It replaces any earlier handler and returns it; a null one withdraws the call.
  Handler handle(const std::string& op, Handler handler);
  // For calls that take a while: `return simulation.begin(...)`. It goes on at each wait, until a stop.
  protocol::Message begin(Activity activity, Kind kind = Kind::work);
  // Stands for that long, and then replies what `then` returns.
  protocol::Message after(double seconds, std::function<protocol::Message()> then, Kind kind = Kind::work);
  // The hook sees each reply, and may add to it.
  void on_reply(std::function<void(protocol::Message&)> hook) { reply_hooks_.push_back(std::move(hook)); }
  // Ends what it is doing with this reply, which every call that moves the robot gets too, until it is taken
  // back.
  void immobilise(std::optional<protocol::Message> refusal);
  bool is_immobilised() const { return refusal_.has_value(); }

  std::mt19937_64& random() { return random_; }
  double gaussian(double deviation);
  // Simulated seconds on the world's clock, and since this robot came into the world.
  double now() const { return clock_.now(); }
  double age() const { return now() - born_at_; }
  void pass_time(double seconds);

  const Pose& true_pose() const { return true_pose_; }
  const Pose& believed_pose() const { return believed_pose_; }
  void believe(const Pose& pose) { believed_pose_ = pose; }
  // The floor that it truly is on, or 0.
  int64_t floor_id() const { return floor_id_; }
  // The floor whose walls it has around it.
  int64_t floor_of_walls() const;
  int64_t believed_floor_id() const { return believed_floor_id_; }
  void believe_floor(int64_t floor_id);
  // Takes the robot to a floor without driving.
  void ride(int64_t lift_id, const Whereabouts& arrival);
  // Moves as commanded, with slip. Time passes. False if it ran into something.
  bool drive(control::Velocity velocity, double seconds);
  // Moves exactly so, and leaves belief and time alone. If the body would touch something on the way it
  // stops short, a collision is counted and the result is false.
  bool move_truly(const Pose& to);
  // From now on it is on top of that piece of furniture, where only other robots count.
  void stand_on(int64_t furniture_id);
  void count_collision(Point at);

  // The floor, with the other robots where they are now.
  const Scene& scene();
  // Takes the floor from the database again if it has been edited there.
  void refresh_scene();
  // The same for a robot that is under way, at most once a second, and only after its client has had that
  // long to hear of the edit.
  void refresh_scene_in_passing();
  // It changes when the scene is taken again.
  const std::optional<std::string>& scene_revision() const { return scene_revision_; }
  const std::vector<Door>& doors() const { return doors_; }
  void set_shut_doors(std::vector<Polyline> doors) { scene_.shut_doors = std::move(doors); }
  void set_people(std::vector<Disc> people) { people_ = std::move(people); }
  // The objects that lie on this floor. It asks the database, so keep the result for a while.
  std::vector<TrueObject> objects();
  // For a plugin that moves the robot in a space of its own.
  SharedWorld& shared_world() { return shared_world_; }

  Tally& tally() { return tally_; }
  // More figures for --sim-report.
  protocol::Message& report() { return report_; }

  // Answers requests on standard input until it is closed.
  void serve();

 private:
  protocol::Message attend_to(const protocol::Message& request);
  protocol::Message answer(const protocol::Message& request);
  protocol::Message carry_on();
  protocol::Message await_database();
  protocol::Message hello(const protocol::Message& request);
  protocol::Message idle(const protocol::Message& request);
  void enter_world();
  int64_t space() const;
  void set_true_pose(const Pose& pose);
  double true_clearance(Point point);
  void count_violations(const std::vector<std::string>& faults);
  void localise(double travelled);

  std::string conninfo_;
  std::optional<connection::Connection> db_;
  Profile profile_;
  Setup setup_;
  std::mt19937_64 random_;
  SharedWorld shared_world_;
  WorldClock clock_;
  double born_at_;

  std::map<std::string, Handler> handlers_;
  std::vector<std::function<void(protocol::Message&)>> reply_hooks_;
  std::optional<protocol::Message> refusal_;
  Activity activity_;
  Kind kind_ = Kind::work;
  protocol::Message outcome_ = protocol::done();
  bool attended_ = true;
  bool time_was_spent_ = false;
  double time_spent_at_ = 0;  // real time
  bool client_idles_ = false;
  bool client_fell_silent_ = false;

  int64_t floor_id_ = 0;
  int64_t believed_floor_id_ = 0;
  int64_t furniture_id_ = 0;
  Pose true_pose_;
  Pose believed_pose_;
  Point localisation_error_;
  Scene scene_;
  std::vector<Disc> people_;
  std::vector<Door> doors_;
  std::optional<std::string> scene_revision_;
  double scene_checked_at_ = 0;
  bool scene_is_outdated_ = false;
  Referee referee_;
  bool has_just_arrived_ = false;

  protocol::Message report_;
  Tally tally_;
};

using Plugin = program::Plugin<Simulation>;

}  // namespace errand::simulator
